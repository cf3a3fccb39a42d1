"""A NumPy Generator whose discrete draws take the outcomes that a `Call` dictates. Any other is refused."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.random import PCG64, Generator

from hardsearch.errors import InputError
from hardsearch.kernels.budgets import too_large
from hardsearch.kernels.exact.any_fractions import simple_fraction
from hardsearch.kernels.exact.draws.calls import Call, Unlistable
from hardsearch.kernels.exact.draws.unseen import Hidden

LISTED = "permutation", "permuted", "shuffle", "integers", "choice", "binomial"
MAX_TRIALS = 200  # of a binomial draw


class Dictated(Generator):
    """It serves one `call` after another.

    Its own bits are never used, unless compiled code reaches past its methods.
    """

    def __init__(self) -> None:
        self._bits = PCG64(0)
        super().__init__(self._bits)
        self._unused = self._bits.state
        self._real = Generator(PCG64(1))

    def serve(self, call: Call) -> None:
        self._draws = _Draws(call, self._real)

    def was_bypassed(self) -> bool:
        return self._bits.state != self._unused


def _method(name: str) -> Callable[..., Any]:
    def draw(rng: Dictated, *arguments: object, **keywords: object) -> Any:
        call = rng._draws.call
        if call.fault or call.is_over:  # real draws, so that a function that catches everything still ends
            found = getattr(rng._real, name)
            return found(*arguments, **keywords) if callable(found) else found
        if name not in LISTED:
            call.abandon(_not_listed(name))
        call.count_request()
        return getattr(rng._draws, name)(*arguments, **keywords)

    return draw


def _not_listed(name: str) -> Unlistable:
    only = f"{', '.join(LISTED[:-1])} and {LISTED[-1]}"
    return Unlistable(f"it uses rng.{name}, and only the outcomes of {only} can be listed")


for _name in (name for name in dir(Generator) if not name.startswith("_") or name == "__reduce__"):
    setattr(
        Dictated, _name, _method(_name) if callable(getattr(Generator, _name)) else property(_method(_name))
    )


class _Draws:
    """Each method has the real one check the arguments, and gives its result the same shape and type."""

    def __init__(self, call: Call, real: Generator) -> None:
        self.call = call
        self.real = real

    def permutation(self, x: Any, axis: int = 0) -> Any:
        self.real.permutation(x, axis)
        items = np.arange(x) if isinstance(x, int | np.integer) else np.asarray(x)
        if items.ndim > 1 or items.dtype.kind not in "iu" or not self._skips(len(items)):
            return items.take(self._order(items.shape[axis]), axis)
        values = items[self.call.skip(len(items))]
        return Hidden(self.call, self.call.requests, values).as_array() if self.call.hides else values

    def permuted(self, x: Any, *, axis: int | None = None, out: Any = None) -> Any:
        items = np.array(x)
        result = self.real.permuted(x, axis=axis, out=out)
        if items.ndim == 1 and out is None:
            return self.permutation(items)
        if axis is None:
            result[...] = items.ravel()[self._order(items.size)].reshape(items.shape)
            return result
        rows, shuffled = np.moveaxis(items, axis, -1), np.moveaxis(result, axis, -1)
        for row in np.ndindex(rows.shape[:-1]):
            shuffled[row] = rows[row][self._order(rows.shape[-1])]
        return result

    def shuffle(self, x: Any, axis: int = 0) -> None:
        if isinstance(x, np.ndarray):
            before = x.copy()
            self.real.shuffle(x, axis)
            x[...] = before.take(self._order(x.shape[axis]), axis)
            return
        items = [x[place] for place in range(len(x))]
        self.real.shuffle(x, axis)
        if type(x) is list and self._skips(len(x)) and all(isinstance(v, int | np.integer) for v in items):
            x[:] = [items[place] for place in self.call.skip(len(x))]
            if self.call.hides:
                x[:] = Hidden(self.call, self.call.requests, list(x)).entries
                self.call.shuffled.append(x)
        else:
            for place, source in enumerate(self._order(len(items))):
                x[place] = items[source]

    def integers(
        self, low: Any, high: Any = None, size: Any = None, dtype: Any = np.int64, endpoint: bool = False
    ) -> Any:
        def one(low: Any, high: Any) -> int:
            if low != int(low) or high != int(high):
                self.call.abandon(Unlistable("it gives rng.integers a bound that is no whole number"))
            return int(low) + self.call.choose(int(high) - int(low) + bool(endpoint))

        like = self.real.integers(low, high, size, dtype, endpoint)
        return _each(one, like, *((0, low) if high is None else (low, high)))

    def binomial(self, n: Any, p: Any, size: Any = None) -> Any:
        def one(trials: int, chance: Fraction) -> int:
            if trials > MAX_TRIALS:
                self.call.abandon(too_large(f"rng.binomial is listed for at most {MAX_TRIALS} trials"))
            return self.call.choose_by(
                math.comb(trials, k) * chance**k * (1 - chance) ** (trials - k) for k in range(trials + 1)
            )

        like = self.real.binomial(n, p, size)
        return _each(lambda n, p: one(int(n), self._fraction(p, "binomial")), like, n, p)

    def choice(
        self,
        a: Any,
        size: Any = None,
        replace: bool = True,
        p: Any = None,
        axis: int = 0,
        shuffle: bool = True,
    ) -> Any:
        self.real.choice(a, size, replace, p, axis, shuffle)
        items = np.asarray(a)
        shape = () if size is None else np.empty(size, np.bool_).shape
        count = items.shape[axis] if items.ndim else int(items)
        length = math.prod(shape)
        if p is not None:
            weights = [self._fraction(chance, "choice") for chance in p]
            places = []
            for _ in range(length):
                places.append(self.call.choose_by(weights))
                if not replace:
                    weights[places[-1]] = Fraction()
        elif replace:
            places = [self.call.choose(count) for _ in range(length)]
        elif not shuffle and length > 1:
            self.call.abandon(Unlistable("it uses rng.choice with shuffle=False, whose order is NumPy's own"))
        elif shape == (count,) and items.ndim <= 1:
            return self.permutation(items if items.ndim else count)
        else:
            places = self.call.arrangement(count, length)
        chosen = np.array(places, np.int64).reshape(shape)
        if not items.ndim:
            return places[0] if size is None else chosen
        return items[chosen, ...] if size == () and items.ndim == 1 else items.take(chosen, axis)

    def _skips(self, items: int) -> bool:
        return items > 1 and self.call.requests not in self.call.listed

    def _order(self, items: int) -> np.ndarray:
        return np.array(self.call.arrangement(items, items), np.intp)

    def _fraction(self, chance: Any, method: str) -> Fraction:
        try:
            return simple_fraction(float(chance))
        except InputError:
            reason = f"it gives rng.{method} the chance {float(chance)!r}, which is no simple fraction"
        self.call.abandon(Unlistable(reason))


def _each(draw: Callable[..., int], like: Any, *arguments: Any) -> Any:
    """A number or an array such as `like`, with a draw for each place. The arguments are broadcast."""
    if not isinstance(like, np.ndarray):
        return type(like)(draw(*(np.asarray(argument).item() for argument in arguments)))
    spread = (np.broadcast_to(argument, like.shape).flat for argument in arguments)
    return np.array(list(map(draw, *spread)), like.dtype).reshape(like.shape)
