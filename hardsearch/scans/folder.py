"""A scan's folder: its settings, and a line for each evaluation that has ended.

`scan.json` has what is scanned. `start.json` has the instance, where the source is not a family.
`evaluations.txt` is a journal of results and errors, in which a later line replaces an earlier one. An
evaluation without a sound line is done again. This module imports no compiled code.
"""

from collections.abc import Iterable
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, JsonValue, ValidationError

from hardsearch.evaluation.result import Method, Result
from hardsearch.rules import Knots
from hardsearch.runs.folder import EVALUATIONS, SCAN
from hardsearch.runs.journal import append_records, record_texts
from hardsearch.runs.settings import RunSettings, without_folder
from hardsearch.scans.grid import ALGORITHM, Grid
from hardsearch.usercode.parameters import Setting, set_flags

Key = tuple[int, int]  # the numbers of a row and of one of its draws
Fault = Literal["input", "check", "worker"]


class ScannedAlgorithm(BaseModel):
    """`reference` loads it again, `label` tells it from the scan's others, and `code` is its version."""

    model_config = ConfigDict(frozen=True)

    reference: str
    name: str
    label: str
    code: str | None = None
    g: Knots | None = None
    set: Setting | None = None

    def __hash__(self) -> int:
        return hash(self.label)


class ScanSettings(RunSettings):
    """`algorithm` is the first of the `algorithms`. `source` is a name, and `digest` that of `start.json`.

    A row that is averaged has so many `draws` of its seeds. `log`, `across` and `plot` say how it is shown.
    """

    FILE = SCAN
    INCIDENTAL = RunSettings.INCIDENTAL | {"algorithm", "source", "log", "across", "plot"}

    source: str
    digest: str | None = None
    algorithms: tuple[ScannedAlgorithm, ...] = Field(min_length=1)
    grid: Grid
    method: Method | None = None
    samples: int | None = None
    seed: int | None = None
    draws: int = Field(ge=2)
    log: bool = False
    across: str | None = None
    plot: str | None = None

    @property
    def varied(self) -> list[str]:
        """The names of the axes that have several values."""
        return [axis.name for axis in self.grid.varied] + [ALGORITHM] * (len(self.algorithms) > 1)

    def question(self) -> dict[str, JsonValue]:
        """Each algorithm counts with its g and parameters, whatever its version is."""
        algorithms = (
            without_folder(one.reference) + (f" with g {one.g}" if one.g else "") + set_flags(one.set)
            for one in self.algorithms
        )
        return super().question() | {"algorithms": ", ".join(algorithms)}


class Evaluation(BaseModel):
    """One algorithm on one instance: a `result`, or else an `error`.

    The `fault` is in the input, or a check failed, or the worker was lost. `digest` is that of the instance
    that the user's own family built. `seconds` is the time to build and evaluate it, without compiling.
    """

    model_config = ConfigDict(frozen=True)

    row: int
    draw: int
    result: Result | None = None
    error: str | None = None
    fault: Fault | None = None
    digest: str | None = None
    seconds: float = 0.0

    @property
    def key(self) -> Key:
        return self.row, self.draw


def read_evaluations(folder: Path) -> tuple[dict[Key, Evaluation], list[int]]:
    """The evaluations that have ended, by key, and the numbers of the journal's damaged lines."""
    ended = {}
    damaged = []
    for number, text in enumerate(record_texts(folder / EVALUATIONS), 1):
        try:
            evaluation = Evaluation.model_validate_json(text or b"")
            ended[evaluation.key] = evaluation
        except ValidationError:
            damaged.append(number)
    return ended, damaged


def add_evaluations(folder: Path, evaluations: Iterable[Evaluation]) -> None:
    append_records(folder / EVALUATIONS, (evaluation.model_dump(mode="json") for evaluation in evaluations))
