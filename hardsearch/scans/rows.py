"""A scan's rows, one for each point and algorithm, and how each gets its result from its evaluations.

A row is a single evaluation, the very one that `eval` makes, unless it is averaged over seeds. Then it has
several *draws*, each with its own values of those seeds and its own samples. The draws' ratios are
independent, so their spread holds both the variation between instances and the noise of sampling.

This module imports no compiled code.
"""

import hashlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from statistics import fmean, mean, stdev
from typing import NamedTuple, Self

from hardsearch.evaluation.confidence import all_equal, interval_margin
from hardsearch.evaluation.result import Result
from hardsearch.scans.folder import Evaluation, Key, ScanSettings, read_evaluations
from hardsearch.scans.grid import ALGORITHM, Value, Values
from hardsearch.usercode.parameters import SEEDS

DRAWS = 20
UNFINISHED = "not evaluated yet"


class Draw(NamedTuple):
    """The values of the `seeds` that are averaged over, and the `samples` and `seed` to evaluate with."""

    seeds: dict[str, int]
    samples: int | None
    seed: int | None


@dataclass(frozen=True)
class Row:
    """`point` has the table's columns, and `parameters` all that `eval` takes to build the instance.

    `algorithm` is a label. `evaluations` are those of the `draws` that have ended.
    """

    point: Values
    parameters: Values
    algorithm: str
    draws: Sequence[Draw]
    evaluations: Sequence[Evaluation] = ()

    @property
    def averaged(self) -> tuple[str, ...]:
        return tuple(self.draws[0].seeds)

    @cached_property
    def results(self) -> list[Result]:
        return [evaluation.result for evaluation in self.evaluations if evaluation.result]

    @cached_property
    def result(self) -> Result | None:
        """The row's result, or None unless every draw has one: a mean of those that happened to work is
        biased.
        """
        if len(self.results) < len(self.draws):
            return None
        return mean_of(self.results) if self.averaged else self.results[0]

    @property
    def failure(self) -> Evaluation | None:
        return next((evaluation for evaluation in self.evaluations if evaluation.result is None), None)

    @property
    def error(self) -> str | None:
        """Why there is no result."""
        if (failure := self.failure) is None:
            return None if self.result else UNFINISHED
        seeds = values_text(self.draws[failure.draw].seeds)
        return f"with {seeds}: {failure.error}" if seeds else failure.error

    def place(self, axis: str) -> Value:
        """The row's value on this axis."""
        return self.algorithm if axis == ALGORITHM else self.point[axis]

    def to_dict(self) -> dict[str, object]:
        """The keys of a result, which are null if there is none, and those of a row."""
        figures = self.result.to_dict() if self.result else dict.fromkeys(Result.common_keys())
        draws = [
            {"parameters": draw.seeds}
            | {key: getattr(one, key) for key in ("ratio", "stderr", "samples", "seed")}
            for draw, one in zip(self.draws, self.results, strict=False)
        ]
        return {
            "parameters": self.parameters,
            "point": self.point,
            **figures,
            "algorithm": self.algorithm,
            "averaged_over": list(self.averaged),
            "draws": draws if self.result and self.averaged else None,
            "error": self.error,
        }


@dataclass(frozen=True)
class ScanResult:
    """A scan as its folder holds it. `seconds` is the sum over its evaluations."""

    folder: Path
    settings: ScanSettings
    rows: list[Row]
    seconds: float

    @classmethod
    def read(cls, folder: Path, settings: ScanSettings | None = None) -> Self:
        """`settings` may show it in another way than the stored ones."""
        settings = settings or ScanSettings.read(folder)
        ended = read_evaluations(folder)[0]
        rows = [with_evaluations(row, number, ended) for number, row in enumerate(rows_of(settings))]
        return cls(folder, settings, rows, sum(evaluation.seconds for evaluation in ended.values()))

    @property
    def run(self) -> str:
        return self.folder.name

    @property
    def interrupted(self) -> bool:
        return any(row.error == UNFINISHED for row in self.rows)

    @cached_property
    def results(self) -> list[Result]:
        """The result of each row that has one, and the finite result that stands beside a limit."""
        return [one for row in self.rows if row.result for one in (row.result, row.result.finite) if one]

    @property
    def has_finite(self) -> bool:
        """Whether limits have samples beside them."""
        return any(result.finite for result in self.results)

    @property
    def has_means(self) -> bool:
        """Whether any ratio is a mean, of samples or of draws."""
        return any(result.method == "sampled" for result in self.results) or any(
            row.averaged for row in self.rows
        )


def rows_of(settings: ScanSettings) -> list[Row]:
    """Every row, without evaluations. Their order is part of the format, as the journal numbers them."""
    grid = settings.grid
    rows = []
    draws: dict[tuple[str, ...], list[Draw]] = {(): [Draw({}, settings.samples, settings.seed)]}
    for point in grid.points():
        if (averaged := grid.averaged_at(point)) not in draws:
            draws[averaged] = [_draw(settings, averaged, number) for number in range(settings.draws)]
        parameters = grid.parameters_at(point)
        rows += [Row(point, parameters, one.label, draws[averaged]) for one in settings.algorithms]
    return rows


def with_evaluations(row: Row, number: int, ended: Mapping[Key, Evaluation]) -> Row:
    keys = ((number, draw) for draw in range(len(row.draws)))
    return replace(row, evaluations=[ended[key] for key in keys if key in ended])


def values_text(values: Mapping[str, object]) -> str:
    return ", ".join(f"{name}={value}" for name, value in values.items())


def mean_of(results: Sequence[Result]) -> Result:
    """The mean of independent draws' ratios, with its standard error and Student's interval.

    It is an estimate even where each draw is exact, and has no rigorous bound. A solver's error need not
    average out, so the mean of those is added. The sizes are means too.
    """
    first = results[0]
    count = len(results)
    ratio = mean(one.ratio for one in results)
    spread = stdev(one.ratio for one in results) / math.sqrt(count)
    numerical = fmean(one.stderr for one in results) if first.method == "limit" else 0.0
    margin = interval_margin(spread, count, 1.0 if first.weighted else 0.5) + 2 * numerical
    notes = [note for one in results for note in one.notes]
    if all_equal(spread, count):
        notes.append(
            "where all draws had the same ratio, the error does not allow for a rare one that differs"
        )
    finite = [one.finite for one in results if one.finite]
    return replace(
        first,
        vertices=round(mean(one.vertices for one in results)),
        edges=round(mean(one.edges for one in results)),
        bipartite=all(one.bipartite for one in results),
        optimum=mean(one.optimum for one in results),
        ratio=ratio,
        stderr=spread + numerical,
        method="limit" if first.method == "limit" else "sampled",
        fraction=None,
        samples=sum(one.samples or 0 for one in results) or None,
        seed=None,
        seconds=sum(one.seconds for one in results),
        interval=(max(0.0, ratio - margin), min(1.0, ratio + margin)),
        upper_bound=None,
        inequality=None,
        finite=mean_of(finite) if len(finite) == count else None,
        notes=tuple(dict.fromkeys(notes)),
        sampler=None,
    )


def _draw(settings: ScanSettings, averaged: tuple[str, ...], number: int) -> Draw:
    """The draws share a row's samples. Every row has the same draws, which keeps a curve smooth."""

    def random_number(purpose: str, below: int) -> int:
        text = f"scan {settings.seed or 0} draw {number} {purpose}"
        return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8]) % below

    samples = settings.samples and (settings.samples + number) // settings.draws
    seeds = {name: random_number(f"parameter {name}", SEEDS[1]) for name in averaged}
    return Draw(seeds, samples, random_number("samples", 2**48))
