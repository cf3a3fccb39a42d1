"""What an instance was sought for, where that is not a low ratio: a gap, or a value of the user's function.

These are the figures that an entry stores beside its algorithm's result. This module imports no compiled
code.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar

from hardsearch.algorithms import NAMES
from hardsearch.evaluation.printing import score_text
from hardsearch.evaluation.result import Result
from hardsearch.rounding import outward, rounded_up
from hardsearch.usercode.identity import with_version


@dataclass(frozen=True)
class Gap:
    """The ratio of an entry's algorithm less that of another, whose result on the instance is `versus`.

    Each method takes the `result` of the entry's own algorithm.
    """

    versus: Result

    word: ClassVar[str] = "gap"
    flag: ClassVar[str] = "--versus"

    @property
    def label(self) -> str:
        return f"versus {self.versus.algorithm_label}"

    @property
    def key(self) -> list[object]:
        """Its part of an entry's id."""
        other = self.versus
        return ["versus", other.algorithm, other.code, *sorted((other.algorithm_parameters or {}).items())]

    @property
    def needs_code(self) -> bool:
        return self.versus.algorithm not in NAMES

    @property
    def code(self) -> str | None:
        return self.versus.code

    @property
    def as_flags(self) -> str:
        """How a command line asks for it, after a space."""
        return f" {self.flag} {'FILE.py:NAME' if self.needs_code else self.versus.algorithm}"

    @property
    def results(self) -> tuple[Result, ...]:
        return (self.versus,)

    def fraction(self, result: Result) -> Fraction | None:
        """The gap itself, if both ratios are exact."""
        if result.fraction and self.versus.fraction:
            return Fraction(result.fraction) - Fraction(self.versus.fraction)
        return None

    def score(self, result: Result) -> float:
        exact = self.fraction(result)
        return result.ratio - self.versus.ratio if exact is None else float(exact)

    def error(self, result: Result) -> float:
        """The standard error, if the two were sampled from different seeds."""
        return math.hypot(result.stderr, self.versus.stderr)

    def upper_bound(self, result: Result) -> float:
        """The upper bound on the one ratio less the lower bound on the other. It fails if either does."""
        if (exact := self.fraction(result)) is not None:
            return float(exact)
        return (result.upper_bound or 1.0) - (self.versus.lower_bound or 0.0)

    def figure(self, result: Result) -> str:
        error = self.error(result)
        is_exact = self.fraction(result) is not None
        return f"{self.score(result):.6f} " + ("exact" if is_exact else f"± {rounded_up(error)}")

    def bound_figure(self, result: Result) -> str:
        exact = self.fraction(result)
        return outward(self.upper_bound(result) if exact is None else exact, up=True)

    def failure(self, result: Result) -> str | None:
        """The probability that the upper bound fails, in print. None if it cannot."""
        sampled = sum(one.method == "sampled" for one in (result, self.versus))
        return f"{sampled}e-9" if sampled else None

    def to_dict(self, result: Result) -> dict[str, object]:
        exact = self.fraction(result)
        return {
            "versus": self.versus.to_dict(),
            "gap": self.score(result),
            "gap_stderr": self.error(result),
            "gap_fraction": None if exact is None else str(exact),
            "gap_upper_bound": self.upper_bound(result),
        }


@dataclass(frozen=True)
class Value:
    """What the user's `function` gave for the instance. `code` tells its version."""

    function: str
    code: str
    value: float

    word: ClassVar[str] = "value"
    flag: ClassVar[str] = "--minimise"
    needs_code: ClassVar[bool] = True
    results: ClassVar[tuple[Result, ...]] = ()

    @property
    def label(self) -> str:
        return f"minimising {with_version(self.function, self.code)}"

    @property
    def key(self) -> list[object]:
        return ["minimised", self.function, self.code]

    @property
    def as_flags(self) -> str:
        return f" {self.flag} FILE.py:{self.function}"

    def score(self, result: Result) -> float:
        return self.value

    def error(self, result: Result) -> float:
        return 0.0

    def figure(self, result: Result) -> str:
        return score_text(self.value)

    def to_dict(self, result: Result) -> dict[str, object]:
        return {"minimised": self.function, "minimised_code": self.code, "value": self.value}


Sought = Gap | Value


def are_alike(first: float, second: float) -> bool:
    """Two values of one function, whose last digits may differ between machines."""
    return math.isclose(first, second, rel_tol=1e-9)
