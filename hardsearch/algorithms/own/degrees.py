"""A function of two degrees as a table of its answers. This module imports no compiled code."""

import dis
import math
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from itertools import count, product, starmap
from numbers import Real
from types import CodeType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hardsearch.algorithms.own.written import Written
from hardsearch.errors import HardsearchError, InputError, TooLargeError
from hardsearch.rules import DegreeTable
from hardsearch.time_limit import UserCall
from hardsearch.usercode.loading import is_built_in

MAX_DEGREE_OF_BOTH = 2_000

_NUMBERS = int, float, Real, np.bool_  # the first two only for speed


class _Known(NamedTuple):
    """A table, with the answers behind it as the function gave them."""

    table: DegreeTable
    answers: NDArray[np.object_]


class Tabulated(Written):
    _known: _Known | None = None

    def __reduce__(self) -> tuple[object, ...]:
        return Tabulated, (self.name, self.function, self.values)  # without the table

    def table(self, most: int) -> DegreeTable:
        """For the degrees up to `most`, as the function answers now.

        The user's function may read anything, and that may have been set since. So it is asked again each
        time, and only the checking of its answers is saved.
        """
        both = not _ignores_second(self.function, self.setting)
        if both and most > MAX_DEGREE_OF_BOTH:
            raise TooLargeError(f"a rule that looks at both ends takes degrees up to 2,000, not {most:,}")
        shape = (most, most if both else 1)
        known = self._known
        if not (known and self._still_gives(known.answers[:most, :most], shape)):
            self._known = known = self._checked(shape, both)
        return DegreeTable(*(np.ascontiguousarray(array[: most + 1, : most + 1]) for array in known.table))

    def _still_gives(self, answers: NDArray[np.object_], shape: tuple[int, int]) -> bool:
        with suppress(InputError, ValueError):  # which `_checked` will meet again, and explain
            return answers.shape == shape and (
                is_built_in(self.function) or self._answers(shape) == answers.ravel().tolist()
            )
        return False

    def _checked(self, shape: tuple[int, int], both: bool) -> _Known:
        answers, again = self._answers(shape), self._answers(shape)
        firsts: dict[object, int] = {}  # the place of each answer's first time: millions are mostly a few
        try:
            places = list(map(firsts.setdefault, answers, count()))
        except TypeError:  # it has no hash, and so is no valid answer either
            places = []
        odds = np.empty((len(answers), 2))
        for place in firsts.values() if places and answers == again else range(len(answers)):
            try:
                odds[place] = as_odds(answers[place])
                if answers[place] != again[place]:
                    raise InputError(
                        f"returned {answers[place]!r} and then {again[place]!r}; "
                        "it must depend on those alone"
                    )
            except InputError as error:
                raise InputError(f"algorithm {self.name}, {_degrees_at(place, shape)}, {error}") from None
        priorities, chances = odds[places].T.reshape(2, *shape)
        margins = (1, 0), (int(both), 0)  # for degree 0
        table = DegreeTable(np.pad(priorities, margins, constant_values=np.inf), np.pad(chances, margins))
        return _Known(table, np.fromiter(answers, object).reshape(shape))

    def _answers(self, shape: tuple[int, int]) -> list[Any]:
        """Row by row. Another thread can tell from the list how far it has got."""
        answers: list[Any] = []
        pairs = product(*(range(1, most + 1) for most in shape))
        call = UserCall(f"algorithm {self.name}", detail=lambda: _degrees_at(len(answers), shape))
        try:
            (answers.extend if is_built_in(self.function) else call.around(answers.extend))(
                starmap(self.plain, pairs)
            )
        except HardsearchError:
            raise
        except Exception as error:
            where = _degrees_at(len(answers), shape)
            raise InputError(
                f"algorithm {self.name}, {where}, failed: {type(error).__name__}: {error}"
            ) from error
        return answers


def _degrees_at(place: int, shape: tuple[int, int]) -> str:
    return f"at degrees {place // shape[1] + 1} and {place % shape[1] + 1}"


def as_odds(answer: object) -> tuple[float, float]:
    """A rule's answer as a priority and a chance."""
    pair = answer if isinstance(answer, tuple) else (0, answer)
    if len(pair) != 2 or not all(isinstance(x, _NUMBERS) for x in pair):
        raise InputError(f"must return a chance or (priority, chance), not {answer!r}")
    if not (abs(pair[0]) < 2**53 and (pair[1] == 0 or 1e-100 <= pair[1] <= 1e100)):
        raise InputError(
            f"returned {answer!r}; a priority must be finite, a chance 0 or from 1e-100 to 1e100"
        )
    return float(pair[0]) if pair[1] else math.inf, float(pair[1])


def _ignores_second(function: object, parameters: Iterable[str]) -> bool:
    """Whether the code never mentions its second argument. That decides the kernel, and so the samples."""
    code = getattr(function, "__code__", None)
    if code is None or hasattr(function, "__self__"):
        return False
    return len(
        {*code.co_varnames[: code.co_argcount]}.difference(parameters)
    ) == 2 and _never_mentions_second(code)


@lru_cache(maxsize=64)
def _never_mentions_second(code: CodeType) -> bool:
    name = code.co_varnames[1]
    mentioned = (i.argval if isinstance(i.argval, tuple) else (i.argval,) for i in dis.get_instructions(code))
    return not any(name in names for names in mentioned) and not {"locals", "vars", "eval"} & set(
        code.co_names
    )
