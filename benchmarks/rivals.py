"""The search against random search and against TPE alone: RDO on 14 vertices, one core, equal time.

The rivals choose every edge and preference around a planted perfect matching, and are scored by the
search's own compiled evaluation. The search's time includes starting Ray.
"""

import statistics
import tempfile
import time
from collections.abc import Iterator
from itertools import combinations

import numpy as np
import optuna

import hardsearch
from benchmarks.measuring import Row
from hardsearch.search.local import small
from hardsearch.search.local.genome import KIND, PAIR, bare, reranked

N = 14
SECONDS = 10
SEEDS = (1, 2, 3)
EDGES = [(v, u) for v, u in combinations(range(N), 2) if u != v ^ 1]
MEMORY = small.tables(N)


def rows() -> Iterator[Row]:
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    for name, method in (("hardsearch", _ours), ("random search", _random), ("TPE alone", _tpe)):
        ratios, counts = zip(*map(method, SEEDS), strict=True)
        detail = f"{min(ratios):.6f} to {max(ratios):.6f}; {statistics.median(counts):,} evaluations"
        measure = f"{name}: lowest ratio on {N} vertices in {SECONDS} s, median of {len(SEEDS)} seeds"
        yield Row(measure, f"{statistics.median(ratios):.6f}", detail=detail)


def _ratio(present: list[bool], keys: np.ndarray) -> float:
    genome = bare(N // 2)
    v, u = np.array(EDGES)[np.array(present)].reshape(-1, 2).T
    genome.links[KIND, v, u] = genome.links[KIND, u, v] = PAIR
    return small.exact_ratio(MEMORY, reranked(*genome, keys).links, False)


def _ours(seed: int) -> tuple[float, int]:
    with tempfile.TemporaryDirectory() as folder:
        found = hardsearch.run_search(
            max_vertices=N, time=SECONDS, workers=1, seed=seed, zoo=folder, runs=folder
        )
        return found.best.result.ratio, hardsearch.open_run(found.run, runs=folder).summary()["evaluations"]


def _random(seed: int) -> tuple[float, int]:
    rng, end, ratios = np.random.default_rng(seed), time.monotonic() + SECONDS, []
    while time.monotonic() < end:
        ratios.append(_ratio(rng.random(len(EDGES)) < rng.uniform(0.05, 0.5), rng.random((N, N))))
    return min(ratios), len(ratios)


def _tpe(seed: int) -> tuple[float, int]:
    def objective(trial: optuna.Trial) -> float:
        present = [trial.suggest_categorical(f"edge {v} {u}", [False, True]) for v, u in EDGES]
        keys = [
            [trial.suggest_float(f"key {v} {u}", 0, 1) if v != u else 0 for u in range(N)] for v in range(N)
        ]
        return _ratio(present, np.array(keys))

    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    study.optimize(objective, timeout=SECONDS)
    return study.best_value, len(study.trials)
