"""The search against simpler ones: RDO on exactly so many vertices, on one core, for equal time.

The rivals work around a planted perfect matching, and are scored by the search's own compiled evaluation.
One is the search's annealing without Optuna, Ray or breeding: its opening trial again and again. The search's
time includes starting Ray, and its trials on smaller graphs, whose evaluations are not counted.
"""

import math
import statistics
import tempfile
import time
from collections.abc import Iterator
from itertools import combinations

import numpy as np
import optuna

import hardsearch
from benchmarks.measuring import Row
from hardsearch.algorithms import get_algorithm
from hardsearch.search.local import annealing, small
from hardsearch.search.local.genome import KIND, PAIR, bare, reranked

N = 14
LARGER = 20
SECONDS = 10
SEEDS = (1, 2, 3)
EDGES = [(v, u) for v, u in combinations(range(N), 2) if u != v ^ 1]
MEMORY = small.tables(N)


def rows() -> Iterator[Row]:
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    contenders = [("hardsearch", _ours), ("annealing alone", _annealing)]
    plans = [(N, [*contenders, ("random search", _random), ("TPE alone", _tpe)]), (LARGER, contenders)]
    for n, methods in plans:
        for name, method in methods:
            ratios, counts = zip(*(method(n, seed) for seed in SEEDS), strict=True)
            detail = f"{min(ratios):.6f} to {max(ratios):.6f}; {statistics.median(counts):,} evaluations"
            measure = f"{name}: lowest ratio on {n} vertices in {SECONDS} s, median of {len(SEEDS)} seeds"
            if math.isinf(median := statistics.median(ratios)):
                yield Row(measure, "none", detail="its trials had not reached this size")
            else:
                yield Row(measure, f"{median:.6f}", detail=detail)


def _ratio(present: list[bool], keys: np.ndarray) -> float:
    genome = bare(N // 2)
    v, u = np.array(EDGES)[np.array(present)].reshape(-1, 2).T
    genome.links[KIND, v, u] = genome.links[KIND, u, v] = PAIR
    return small.exact_ratio(MEMORY, reranked(*genome, keys).links, False)


def _ours(n: int, seed: int) -> tuple[float, int]:
    with tempfile.TemporaryDirectory() as folder:
        found = hardsearch.run_search(
            max_vertices=n, time=SECONDS, workers=1, seed=seed, zoo=folder, runs=folder
        )
        trials = hardsearch.open_run(found.run, runs=folder).trials().query(f"vertices == {n}")
        return min(trials["score"], default=math.inf), int(trials["evaluations"].sum())


def _annealing(n: int, seed: int) -> tuple[float, int]:
    rdo, end, runs = get_algorithm("rdo"), time.monotonic() + SECONDS, []
    stage, rules = annealing.exact_stage(rdo, n), annealing.move_rules(rdo, 1.0, False, False)
    while time.monotonic() < end:
        runs.append(
            annealing.anneal(bare(n // 2), stage, rules, (3e-3, 6e-4), 1000 * seed + len(runs), 1.5, end)
        )
    return min(score for _, score, _ in runs), sum(count for _, _, count in runs)


def _random(n: int, seed: int) -> tuple[float, int]:
    rng, end, ratios = np.random.default_rng(seed), time.monotonic() + SECONDS, []
    while time.monotonic() < end:
        ratios.append(_ratio(rng.random(len(EDGES)) < rng.uniform(0.05, 0.5), rng.random((N, N))))
    return min(ratios), len(ratios)


def _tpe(n: int, seed: int) -> tuple[float, int]:
    def objective(trial: optuna.Trial) -> float:
        present = [trial.suggest_categorical(f"edge {v} {u}", [False, True]) for v, u in EDGES]
        keys = [
            [trial.suggest_float(f"key {v} {u}", 0, 1) if v != u else 0 for u in range(N)] for v in range(N)
        ]
        return _ratio(present, np.array(keys))

    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    study.optimize(objective, timeout=SECONDS)
    return study.best_value, len(study.trials)
