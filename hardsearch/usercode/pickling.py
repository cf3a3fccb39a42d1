"""Pickling a decorated function of the user's.

Pickle stores a function as its name, but that name now stands for what the decorator made. And another
process that imported the name would miss any constant that has been set since, and so run another rule. So
the function goes by value, with all that it uses, whichever pickler asks.
"""

import pickle
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from typing import Any, Self, SupportsIndex

from hardsearch.usercode.loading import loaded_modules

_under_way = ContextVar("under_way", default=False)


class PickledByValue:
    """For a frozen dataclass with a field `function`."""

    function: Any

    def __reduce_ex__(self, protocol: SupportsIndex) -> str | tuple[object, ...]:
        if self.function is None or _under_way.get():
            return super().__reduce_ex__(protocol)
        from ray import cloudpickle

        token = _under_way.set(True)
        try:
            with by_value(loaded_modules()):
                return pickle.loads, (cloudpickle.dumps(self),)
        finally:
            _under_way.reset(token)

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, _memo: object) -> Self:
        return self


@contextmanager
def by_value(modules: Iterable[str]) -> Iterator[None]:
    """Have cloudpickle send the contents of these modules, and not their names."""
    from ray import cloudpickle

    names = set(modules) - cloudpickle.cloudpickle.list_registry_pickle_by_value()
    with ExitStack() as stack:
        for module in filter(None, map(sys.modules.get, names)):
            cloudpickle.register_pickle_by_value(module)
            stack.callback(cloudpickle.unregister_pickle_by_value, module)
        yield
