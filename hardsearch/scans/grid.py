"""The points of a scan: every combination of the values that its parameters are given.

This module imports no compiled code.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal, localcontext
from fractions import Fraction
from itertools import product
from typing import Self

from pydantic import BaseModel, ConfigDict

from hardsearch.errors import InputError, TooLargeError, unknown
from hardsearch.instances.changes import CHANGES
from hardsearch.instances.families import Family, Parameter

Value = bool | int | float | str | None
Values = dict[str, Value]

POINTS = 11  # of a range
MAX_EVALUATIONS = 1_000_000
RANDOM = "random"  # the value of a seed that is averaged over
ALGORITHM = "algorithm"  # the name under which the algorithms are treated as one more axis
STRENGTH, PERTURBATION = "perturb", "perturb_seed"


class Axis(BaseModel):
    """The `values` of a parameter, or its ratios to the parameter `per`. A `whole` one is then rounded."""

    model_config = ConfigDict(frozen=True)

    parameter: str
    values: tuple[Value, ...]
    per: str | None = None
    whole: bool = False

    @property
    def name(self) -> str:
        return f"{self.parameter}/{self.per}" if self.per else self.parameter

    @property
    def numeric(self) -> bool:
        return all(map(_is_number, self.values))


class Grid(BaseModel):
    """`defaults` are the family's, and `averaged` the seeds that are drawn at random.

    `held` are the family's other seeds, which were not given and so keep their defaults.
    """

    model_config = ConfigDict(frozen=True)

    axes: tuple[Axis, ...]
    defaults: Values = {}
    averaged: tuple[str, ...] = ()
    held: tuple[str, ...] = ()

    @classmethod
    def of(cls, family: Family | None, given: Mapping[str, object], points: int, log: bool) -> Self:
        """A range gets so many `points`, at equal steps or with `log` at equal factors."""
        own = {parameter.name: parameter for parameter in family.parameters} if family else {}
        if ALGORITHM in given and ALGORITHM in own:
            raise InputError(f"a scan cannot set a parameter named {ALGORITHM!r}; rename it in the family")
        known = own | {name: parameter for name, parameter in CHANGES.items() if name not in own}
        axes, averaged = [], []
        for key, value in given.items():
            name, slash, per = str(key).partition("/")
            for one in (name, per) if slash else (name,):
                if one not in known:
                    what = family.name if family else "a source that is not a family"
                    raise unknown(f"parameter of {what}", one, known)
            if slash:
                ratios = _values(Parameter(key, 1.0, 0.0, 1.0), value, points, log)
                axes.append(Axis(parameter=name, values=ratios, per=per, whole=known[name].whole))
            elif known[name].is_seed and isinstance(value, str) and value == RANDOM:
                averaged.append(name)
            else:
                axes.append(Axis(parameter=name, values=_values(known[name], value, points, log)))
        named = [*averaged, *(axis.parameter for axis in axes)]
        if STRENGTH in named and PERTURBATION not in named and not own.keys() & {STRENGTH, PERTURBATION}:
            averaged.append(PERTURBATION)
        grid = cls(
            axes=tuple(axes),
            defaults={name: _plain(parameter.default) for name, parameter in own.items()},
            averaged=tuple(averaged),
            held=tuple(name for name, parameter in own.items() if parameter.is_seed and name not in named),
        )
        grid._check_ratios(known, named)
        return grid

    @property
    def varied(self) -> list[Axis]:
        return [axis for axis in self.axes if len(axis.values) > 1]

    @property
    def columns(self) -> list[str]:
        """The keys of a point."""
        return [*(axis.name for axis in self.axes), *(axis.parameter for axis in self.axes if axis.per)]

    @property
    def size(self) -> int:
        return math.prod(len(axis.values) for axis in self.axes)

    def points(self) -> Iterator[Values]:
        """Each axis's value, and those that follow from ratios. The last axis changes fastest."""
        for values in product(*(axis.values for axis in self.axes)):
            point = {axis.name: value for axis, value in zip(self.axes, values, strict=True)}
            for axis in self.axes:
                if axis.per:
                    exact = Fraction(str(point[axis.name])) * Fraction(str((self.defaults | point)[axis.per]))
                    point[axis.parameter] = math.floor(exact + Fraction(1, 2)) if axis.whole else float(exact)
            yield point

    def parameters_at(self, point: Values) -> Values:
        """What `eval` takes to build the point's instance, but for the seeds that are averaged over."""
        values = self.defaults | {axis.parameter: point[axis.parameter] for axis in self.axes}
        return {name: value for name, value in values.items() if name not in self.averaged}

    def averaged_at(self, point: Values) -> tuple[str, ...]:
        """The names of the seeds that are averaged over at this point.

        That of the perturbation is left out at strength 0, where every seed gives the same instance.
        """
        idle = point.get(STRENGTH) == 0 and PERTURBATION not in self.defaults
        return tuple(name for name in self.averaged if not (idle and name == PERTURBATION))

    def _check_ratios(self, known: Mapping[str, Parameter], named: list[str]) -> None:
        values = {name: (value,) for name, value in self.defaults.items() if name not in named}
        direct = values | {axis.parameter: axis.values for axis in self.axes if not axis.per}
        for axis in (axis for axis in self.axes if axis.per):
            if named.count(axis.parameter) > 1:
                raise InputError(f"{axis.parameter} is given twice, as {axis.name} sets it too")
            if known[axis.parameter].choices:
                raise InputError(f"{axis.name} cannot set {axis.parameter}, which has a list of choices")
            if not all(map(_is_number, direct.get(axis.per or "", [None]))):
                raise InputError(f"{axis.name} needs numbers for {axis.per}: give them as {axis.per}=...")


def check_count(evaluations: int) -> None:
    if evaluations > MAX_EVALUATIONS:
        raise TooLargeError(
            f"this scan has {evaluations:,} evaluations, and the limit is {MAX_EVALUATIONS:,}"
        )


def spaced(low: float, high: float, points: int, whole: bool, log: bool) -> list[float]:
    """From `low` to `high`, both included. Rounding to whole numbers may leave fewer than so many `points`.

    >>> spaced(50, 400, 8, True, False), spaced(0.1, 10.0, 3, False, True), spaced(2, 4, 8, True, False)
    ([50, 100, 150, 200, 250, 300, 350, 400], [0.1, 1.0, 10.0], [2, 3, 4])
    """
    if whole and high - low < points:
        return list(range(int(low), int(high) + 1))
    start = Fraction(str(low))
    end = Fraction(str(high))
    shares = range(1, points - 1)
    if log:
        with localcontext(prec=20 + len(str(math.ceil(high)))):  # a count may have more digits than a float
            factor = (Decimal(str(high)) / Decimal(str(low))) ** (Decimal(1) / (points - 1))
            inner = [Fraction(Decimal(str(low)) * factor**k) for k in shares]
    else:
        inner = [start + (end - start) * k / (points - 1) for k in shares]
    if whole:
        return list(dict.fromkeys([low, *map(round, inner), high]))
    # Six digits, so that a table shows the very value, and more where the points lie close together.
    steps = (b - a for a, b in zip([start, *inner], [*inner, end], strict=True))
    closeness = max((abs(value) / step for value, step in zip(inner, steps, strict=False) if step), default=1)
    digits = max(6, len(str(math.ceil(closeness))) + 2)
    return list(dict.fromkeys([low, *(float(f"{float(value):.{digits}g}") for value in inner), high]))


def _values(parameter: Parameter, given: object, points: int, log: bool) -> tuple[Value, ...]:
    """From `A,B,C` or `LOW..HIGH`, and in Python also from a list, or a pair for a range."""
    is_pair = isinstance(given, tuple) and len(given) == 2 and not parameter.choices
    is_choice = str(given) in map(str, parameter.choices)
    if isinstance(given, Iterable) and not (isinstance(given, str | Mapping) or is_pair or is_choice):
        given = {"choices": list(given)}
    if (narrowed := parameter.narrowed(given)) is None:
        return (_plain(parameter.parse(given)),)
    if narrowed.choices:
        return tuple(map(_plain, narrowed.choices))
    if log and narrowed.low <= 0:
        raise InputError(f"--log needs ranges above 0, and that of {parameter.name} starts at {narrowed.low}")
    return tuple(spaced(narrowed.low, narrowed.high, points, parameter.whole, log))


def _plain(value: object) -> Value:
    """As JSON holds it. Any other choice goes by its text, which `Parameter.parse` takes too."""
    if value is None or isinstance(value, bool | int | str):
        return value
    return float(value) if isinstance(value, float) and math.isfinite(value) else str(value)


def _is_number(value: Value) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)
