"""The gap that a search with `--versus` finds from an empty zoo. It takes a quarter of an hour."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import hardsearch
from benchmarks.measuring import Row

SECONDS, SEEDS, NEEDED = 120, 5, 4
LOSER, WINNER, TARGET = "karp-sipser", "ranking", -0.43


def rows() -> Iterator[Row]:
    bounds = [bound_found(seed) for seed in range(1, SEEDS + 1)]
    met = sum(bound <= TARGET for bound in bounds)
    yield Row(
        f"{LOSER} versus {WINNER}: the bound on the gap",
        f"{min(bounds):.4f} to {max(bounds):.4f}",
        f"at most {TARGET}",
        met >= NEEDED,
        f"{met} of {SEEDS} seeds",
    )


def bound_found(seed: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        found = hardsearch.run_search(
            algorithm=LOSER, versus=WINNER, time=SECONDS, seed=seed, zoo=Path(folder, "zoo"), runs=folder
        )
    return found.best.gap_upper_bound
