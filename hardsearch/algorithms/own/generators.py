"""The generators that a user's function could draw from besides its `rng`."""

import pickle
import random
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

MAX_VISITED = 200  # values, nearest first


def states_of_generators(function: object) -> dict[str, object]:
    """By name: Python's and NumPy's global ones, and any that the function or a helper of its names."""
    states: dict[str, object] = {"`random`": random.getstate(), "`np.random`": _state(np.random)}
    waiting = [("function", function)]
    seen = {id(function)}
    for name, value in waiting:
        if isinstance(value, random.Random | np.random.Generator | np.random.RandomState):
            states[f"the generator `{name}`"] = states.get(f"the generator `{name}`"), _state(value)
        elif len(waiting) < MAX_VISITED:
            new = {id(found): (label, found) for label, found in _named_by(value) if id(found) not in seen}
            seen.update(new)
            waiting += new.values()
    return states


def _state(generator: Any) -> object:
    if isinstance(generator, random.SystemRandom):
        return object()  # it has none, so it always counts as used
    if isinstance(generator, random.Random):
        return generator.getstate()
    is_new = isinstance(generator, np.random.Generator)
    return pickle.dumps(generator.bit_generator.state if is_new else generator.get_state(legacy=False))


def _named_by(value: object) -> Iterator[tuple[str, object]]:
    if isinstance(value, partial):
        yield from (("argument", part) for part in (value.func, *value.args))
        yield from value.keywords.items()
    elif isinstance(value, MethodType):
        yield from (("function", value.__func__), ("self", value.__self__))
    elif isinstance(value, FunctionType):
        names = value.__globals__
        yield from ((name, names[name]) for name in _names_in(value.__code__) if name in names)
        yield from (("default", default) for default in value.__defaults__ or ())
        yield from (value.__kwdefaults__ or {}).items()
        for name, cell in zip(value.__code__.co_freevars, value.__closure__ or (), strict=True):
            with suppress(ValueError):  # it is not yet set
                yield name, cell.cell_contents
    elif not isinstance(value, type | ModuleType):
        yield from getattr(value, "__dict__", {}).items()


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)
