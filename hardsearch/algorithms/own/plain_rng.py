"""The `rng` of a compiled vertex-iterative function, for the same function in plain Python."""

from typing import Any

import numpy as np

from hardsearch.kernels.sampling.compiled_rng import Rng, integer, permutation, uniforms
from hardsearch.kernels.streams import U, stream_of
from hardsearch.usercode.compiling.plain_numpy import stand_in


def rng_of(sample: int) -> Rng:
    """At the start of this sample of seed 0."""
    return Rng(np.array([stream_of(U(0), sample), 0], U))


class PlainRng:
    """The same draws, for the function as Python runs it."""

    def __init__(self, rng: Rng) -> None:
        self._rng = rng

    def permutation(self, items: Any) -> Any:
        if isinstance(items, int | np.integer):
            return stand_in(permutation(self._rng, int(items)))
        return items[permutation(self._rng, len(items))]

    def shuffle(self, items: Any) -> None:
        items[:] = self.permutation(items)

    def random(self, size: int | None = None) -> Any:
        return float(uniforms(self._rng, 1)[0]) if size is None else stand_in(uniforms(self._rng, int(size)))

    def integers(self, low: int, high: int | None = None) -> int:
        return integer(self._rng, 0, int(low)) if high is None else integer(self._rng, int(low), int(high))


class AsCompiled:
    """A Generator's draws, in the types that `PlainRng` gives."""

    def __init__(self, rng: np.random.Generator) -> None:
        self._rng = rng

    def permutation(self, items: Any) -> Any:
        return _as_compiled(self._rng.permutation(items))

    def shuffle(self, items: Any) -> None:
        self._rng.shuffle(items)

    def random(self, size: int | None = None) -> Any:
        return _as_compiled(self._rng.random(size))

    def integers(self, low: int, high: int | None = None) -> int:
        return int(self._rng.integers(low, high))


def _as_compiled(drawn: object) -> Any:
    """`isinstance` would count as a look at a permutation that is hidden."""
    return stand_in(drawn) if type(drawn) is np.ndarray else drawn
