"""A family: a named function from parameters to an instance, with the ranges to search."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from hardsearch.errors import HardsearchError, InputError
from hardsearch.instances.blueprint import Instance
from hardsearch.instances.convert import as_instance
from hardsearch.instances.ensemble import Ensemble, Evaluable, instance_of
from hardsearch.time_limit import UserCall
from hardsearch.usercode.loading import is_built_in
from hardsearch.usercode.parameters import Parameter, Range, declared, named, summary_of
from hardsearch.usercode.pickling import PickledByValue


@dataclass(frozen=True)
class Family(PickledByValue):
    """Made by the `family` decorator. Call it with parameters to get an instance."""

    name: str
    summary: str
    parameters: tuple[Parameter, ...]
    function: Callable[..., object]

    def parameter(self, name: str) -> Parameter:
        return named(self.parameters, name, self.name)

    def complete(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """Every parameter's value: those given, parsed, and the defaults of the rest."""
        given = {name: self.parameter(name).parse(value) for name, value in values.items()}
        return {p.name: given.get(p.name, p.default) for p in self.parameters}

    def __call__(self, /, **values: Any) -> Instance:
        return instance_of(self.build(values))

    def build(self, values: Mapping[str, Any]) -> Evaluable:
        """As a call, but an ensemble is left as it is, since it may be too large to list."""
        try:
            built = self._called(self.complete(values))
            return built if isinstance(built, Ensemble) else as_instance(built)
        except HardsearchError:
            raise
        except Exception as error:
            raise InputError(f"family {self.name} failed: {type(error).__name__}: {error}") from error

    def _called(self, values: Mapping[str, Any]) -> object:
        """A family of the user's is named and stopped if it does not return."""
        if is_built_in(self.function):
            return self.function(**values)
        given = ", ".join(f"{name}={value}" for name, value in values.items())
        return UserCall(f"family {self.name}", given and f"at {given}").run(partial(self.function, **values))


def family(
    **ranges: Range,
) -> Callable[[Callable[..., object]], Family]:
    """Make a family from a function that builds an instance, so that its parameters can be searched.

    The function returns a `Graph`, a `Blueprint`, a networkx graph or a dictionary of preference lists. The
    same arguments must give the same instance. A line `name: meaning` in its docstring explains a parameter.

    Parameters
    ----------
    **ranges : tuple, list or "seed"
        For each argument of the function, what a search tries: a range `(low, high)` of ints or of floats, a
        list of choices, or "seed" for the seed of something random. An argument without a default starts at
        the low end or at the first choice.

    Returns
    -------
    callable
        The decorator. The family that it makes serves as a `source`, and as the `family` of `run_search`.
        Calling the family with keywords builds an instance.

    Examples
    --------
    >>> import hardsearch
    >>> import networkx as nx
    >>> @hardsearch.family(n=(2, 12))
    ... def path(n=4):
    ...     return nx.path_graph(n)
    >>> path(n=6).edges
    5
    >>> hardsearch.evaluate(path, "mrg", params={"n": 4}).fraction
    '7/8'
    """

    def decorate(function: Callable[..., object]) -> Family:
        name = function.__name__.replace("_", "-")
        return Family(name, summary_of(function), declared(function, ranges), function)

    return decorate


def at_least(minimum: int, **values: float) -> None:
    """Refuse a parameter that is under `minimum`."""
    for name, value in values.items():
        if value < minimum:
            raise InputError(f"{name} must be at least {minimum}, not {value}")


def within_unit(**values: float) -> None:
    """Refuse a parameter that is not from 0 to 1."""
    for name, value in values.items():
        if not 0 <= value <= 1:
            raise InputError(f"{name} must be from 0 to 1, not {value}")
