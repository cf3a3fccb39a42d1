"""The functions g, h and m of the paper's gain sharing, with the integrals that its bounds take."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import PPoly

Floats = NDArray[np.float64]

Quantity = Any
"""What the bounds compute with: an array of numbers, or an envelope of `certificate.py`. Each has +, - and
*."""


class Function(Protocol):
    """A function f on [0, 1], as the bounds use it."""

    def __call__(self, x: Quantity) -> Quantity:
        """f(x)."""

    def area(self, x: Quantity) -> Quantity:
        """The integral of f(y) from 0 to x."""

    def moment(self, x: Quantity) -> Quantity:
        """The integral of y f(y) from 0 to x."""


@dataclass(frozen=True)
class Sharing:
    """An active vertex keeps g and may pay h to its victim, which leaves any matched vertex at least m."""

    g: Function
    h: Function
    m: Function


class Curve:
    """A piecewise polynomial.

    Values with a second axis make it many functions at once; a column of points then gives a row for each.
    """

    def __init__(self, polynomial: PPoly) -> None:
        self._value = polynomial
        self._once = polynomial.antiderivative()
        self._twice = polynomial.antiderivative(2)

    @classmethod
    def steps(cls, corners: Floats, values: Floats) -> Curve:
        """The step function that has one of the `values` between each corner and the next."""
        return cls(PPoly(values[None], corners))

    @classmethod
    def lines(cls, corners: Floats, values: Floats) -> Curve:
        """The piecewise-linear function that has these `values` at the `corners`."""
        slopes = (np.diff(values, axis=0).T / np.diff(corners)).T
        return cls(PPoly(np.stack([slopes, values[:-1]]), corners))

    def __call__(self, x: Floats) -> Floats:
        return _at(self._value, x)

    def area(self, x: Floats) -> Floats:
        return _at(self._once, x)

    def moment(self, x: Floats) -> Floats:
        return x * _at(self._once, x) - _at(self._twice, x)


def _at(polynomial: PPoly, x: Floats) -> Floats:
    return polynomial(x if polynomial.c.ndim == 2 else x[:, 0])
