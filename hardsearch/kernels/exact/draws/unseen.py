"""Stand-ins for a random permutation and for its entries, which tell whether a function looks at them.

They can be passed around, copied into lists and returned. Any other use abandons the call, and the function
is called again with real values. So what it does with a stand-in cannot depend on the outcome.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from hardsearch.kernels.exact.draws.calls import Call, MustBeListed

_own = object.__getattribute__


@dataclass(eq=False)
class Hidden:
    """The permutation that was request `number` of a call, with one of its outcomes as `values`."""

    call: Call
    number: int
    values: Any

    @cached_property
    def entries(self) -> list[Any]:
        return [_Unseen(self, value) for value in self.values]

    def as_array(self) -> Any:
        return _UnseenArray(self, self.values)


def hidden_behind(values: Any) -> Hidden | None:
    """The permutation that this is, whole and in its own order, if it is one."""
    if type(values) is _UnseenArray:
        return _own(values, "hidden")
    if type(values) in (list, tuple) and values and type(values[0]) is _Unseen:
        hidden: Hidden = _own(values[0], "hidden")
        if list(map(id, values)) == list(map(id, hidden.entries)):
            return hidden
    return None


def put_back(call: Call) -> None:
    """Leave real values in the lists that were shuffled, as the function may keep them."""
    for items in call.shuffled:
        items[:] = [_own(item, "value") if type(item) is _Unseen else item for item in items]


class _Unseen:
    """Once its call is over, it passes everything on to its value."""

    def __init__(self, hidden: Hidden, value: object) -> None:
        self.hidden = hidden
        self.value = value

    def __getattribute__(self, name: str) -> Any:
        return getattr(_looked_at(self), name)


class _UnseenArray(_Unseen):
    def __getattribute__(self, name: str) -> Any:
        hidden = _own(self, "hidden")
        if name in ("copy", "tolist") and not hidden.call.is_over:
            return hidden.as_array if name == "copy" else hidden.entries.copy
        return getattr(_looked_at(self), name)

    def __len__(self) -> int:
        return len(_own(self, "value"))

    def __iter__(self) -> Iterator[Any]:
        hidden = _own(self, "hidden")
        return iter(hidden.values if hidden.call.is_over else hidden.entries)


def _looked_at(unseen: _Unseen) -> Any:
    hidden = _own(unseen, "hidden")
    if not hidden.call.is_over:
        hidden.call.abandon(MustBeListed([hidden.number]))
    return _own(unseen, "value")


def _operator(name: str) -> Callable[..., Any]:
    return lambda unseen, *arguments, **keywords: getattr(_looked_at(unseen), name)(*arguments, **keywords)


def _watch_operators(stand_in: type, real: type) -> None:
    """Python looks an operator up on the class, and so not through `__getattribute__`."""
    of_any_object = set(dir(object)) - {f"__{name}__" for name in _SHOW_THE_VALUE}
    for name in set(dir(real)) - of_any_object - set(vars(stand_in)) - {"__class_getitem__"}:
        if name.startswith("__") and callable(getattr(real, name)):
            setattr(stand_in, name, _operator(name))


_SHOW_THE_VALUE = "eq", "ne", "lt", "le", "gt", "ge", "hash", "repr", "str", "format"
_watch_operators(_Unseen, int)
_watch_operators(_UnseenArray, np.ndarray)
