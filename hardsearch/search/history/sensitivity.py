"""`sensitivity.json`: how the ratio changes as each parameter moves away from a search's best find.

`search/varying.py` measures it when a search ends, so that showing a run needs none of the user's code.
"""

from typing import Literal

from pydantic import BaseModel, Field, computed_field

from hardsearch.runs.folder import SENSITIVITY
from hardsearch.runs.settings import StoredModel

Value = int | float | str
Kind = Literal["number", "choice", "seed"]
Comparison = Literal["harder", "easier", "tie", "unclear"]
Verdict = Literal["matters", "does not matter", "unclear", "not measured"]

CLEAR_ERRORS = 4  # by which a change must differ from 0. A run has dozens of changes, so 2 would mislead
HIDDEN_ERRORS = 3  # by which a change may be larger than it was measured to be
TIE = 5e-4  # a change that is known to be under this is a tie


class Point(BaseModel):
    """The find with one parameter at another `value`. `change` is its ratio less the find's.

    `error` is the change's standard error, or a limit's numerical error, and 0 if the change is exact.
    """

    value: Value
    vertices: int
    ratio: float
    change: float
    error: float
    comparison: Comparison

    @property
    def reach(self) -> float:
        """The most that the ratio may differ by."""
        return abs(self.change) + HIDDEN_ERRORS * self.error


class Skipped(BaseModel):
    value: Value
    reason: str


class Effect(BaseModel):
    """One parameter, with its value at the `best` find. That may be at the `end` of the range searched."""

    name: str
    kind: Kind
    best: Value
    end: Literal["lower", "upper"] | None = None
    points: list[Point]
    skipped: list[Skipped] = []

    @computed_field  # type: ignore[prop-decorator]
    @property
    def verdict(self) -> Verdict:
        """For the values that were evaluated."""
        comparisons = {point.comparison for point in self.points}
        if comparisons & {"harder", "easier"}:
            return "matters"
        return "unclear" if "unclear" in comparisons else "does not matter" if comparisons else "not measured"

    @property
    def may_gain_from_a_wider_range(self) -> bool:
        """Whether the find is at an end of the range, and the ratio has not levelled off there."""
        is_flat_there = any(point.reach == 0 for point in self.points)
        return self.end is not None and self.verdict == "matters" and not is_flat_there

    def that_are(self, comparison: Comparison) -> list[Point]:
        return [point for point in self.points if point.comparison == comparison]


class Sensitivity(StoredModel):
    """Around the find of one `trial`, which was the best of so many `trials`, and has this fresh `ratio`.

    `idle` has the parameters that were not searched, each with the reason.
    """

    FILE = SENSITIVITY

    trial: int
    trials: int
    method: Literal["exact", "sampled", "limit"]
    ratio: float
    error: float
    parameters: list[Effect]
    idle: dict[str, str] = Field(default_factory=dict)


def compared(change: float, error: float, least: float) -> Comparison:
    """A change counts if it is clear of its error, and over the `least` that is worth telling."""
    if abs(change) > max(CLEAR_ERRORS * error, least):
        return "harder" if change < 0 else "easier"
    return "tie" if abs(change) + HIDDEN_ERRORS * error <= TIE else "unclear"
