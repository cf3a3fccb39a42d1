"""A lower bound on a case that holds for all values of its parameters, not only on a grid.

Take a grid of spacing at most w that contains the corners of piecewise-linear g, h and m, and cut each
of its boxes into simplices by the order of the coordinates. The region tau <= theta <= gamma is a union
of such simplices, and on each the bound is a polynomial. By Taylor's theorem it lies at most K w^2 / 8
under its linear interpolant, where K bounds the sum of the absolute second derivatives; and the
interpolant is least at a grid point. So: the least grid value, less K w^2 / 8, less rounding.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hardsearch.analysis.bounds import Case
from hardsearch.analysis.curves import Curve, Floats, Sharing

# A grid value takes under 10^4 operations on terms under 10, each with a relative error of 2^-53.
ROUNDING = 1e-9


@dataclass(frozen=True)
class Minimum:
    """The true minimum of a case is between `proven` and `lowest`, which is its value at the point `at`."""

    case: str
    proven: float
    lowest: float
    at: dict[str, float]


def certify(case: Case, corners: Floats, g: Floats, h: Floats, m: Floats, steps: int) -> Minimum:
    """Enclose the minimum for the piecewise-linear functions with these values at the corners."""
    grid = np.union1d(np.arange(steps + 1) / steps, corners)
    sharing = Sharing(*(Curve.lines(corners, values) for values in (g, h, m)))
    lowest, point = min(case.lowest_points(sharing, grid))
    slack = curvature(case, corners, g, h, m) * float(np.diff(grid).max()) ** 2 / 8 + ROUNDING
    return Minimum(case.name, lowest - slack, lowest, dict(zip(case.parameters, point, strict=True)))


def curvature(case: Case, corners: Floats, g: Floats, h: Floats, m: Floats) -> float:
    """K: the case's own formula, evaluated on envelopes in place of numbers."""
    sharing = Sharing(*(_Lines.of(corners, values) for values in (g, h, m)))
    return float(case.formula(sharing, *[_Envelope(0, 1, slope=1)] * len(case.parameters)).curvature)


@dataclass(frozen=True)
class _Envelope:
    """Of a quantity: its range, and bounds on the sums of its absolute first and second derivatives."""

    low: float
    high: float
    slope: float = 0
    curvature: float = 0

    @property
    def size(self) -> float:
        return max(-self.low, self.high)

    def __add__(self, other: _Envelope | float) -> _Envelope:
        a = self
        b = _enveloped(other)
        return _Envelope(a.low + b.low, a.high + b.high, a.slope + b.slope, a.curvature + b.curvature)

    def __mul__(self, other: _Envelope | float) -> _Envelope:
        a = self
        b = _enveloped(other)
        ends = [x * y for x in (a.low, a.high) for y in (b.low, b.high)]
        curvature = a.curvature * b.size + 2 * a.slope * b.slope + a.size * b.curvature
        return _Envelope(min(ends), max(ends), a.slope * b.size + a.size * b.slope, curvature)

    def __sub__(self, other: _Envelope | float) -> _Envelope:
        return self + other * -1

    def __rsub__(self, other: float) -> _Envelope:
        return self * -1 + other

    __radd__, __rmul__ = __add__, __mul__


def _enveloped(value: _Envelope | float) -> _Envelope:
    return value if isinstance(value, _Envelope) else _Envelope(value, value)


@dataclass(frozen=True)
class _Lines:
    """The envelopes of a piecewise-linear function and its integrals, at a parameter or a constant."""

    low: float
    high: float
    slope: float

    @classmethod
    def of(cls, corners: Floats, values: Floats) -> _Lines:
        slope = np.abs(np.diff(values) / np.diff(corners)).max()
        return cls(min(0, values.min()), max(0, values.max()), slope)

    def __call__(self, x: _Envelope) -> _Envelope:
        return _Envelope(self.low, self.high, self.slope * x.slope)

    def area(self, x: _Envelope) -> _Envelope:
        return _Envelope(self.low, self.high, self(x).size, self.slope)

    def moment(self, x: _Envelope) -> _Envelope:
        return _Envelope(self.low, self.high, self(x).size, self(x).size + self.slope)
