"""The aim of `--minimise`: the lowest value of the user's function of a small instance.

The function's version is a digest of its answers on the graphs of `_ROUNDS`, which must never change.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from numbers import Real
from traceback import extract_tb
from typing import Any, Self

import numpy as np

from hardsearch.errors import FunctionError, InputError
from hardsearch.evaluation.sought import Sought, Value, are_alike
from hardsearch.instances import Graph, Instance
from hardsearch.instances.describing import as_python, edges_of, in_words
from hardsearch.time_limit import UserCall
from hardsearch.time_limit.calls import place_of
from hardsearch.usercode.identity import answers_to, digest, identify, rounded
from hardsearch.usercode.loading import is_reference, load_reference
from hardsearch.usercode.spelling import spelling_of
from hardsearch.zoo.aims.aim import Aim, Compare, Evaluate

OfInstance = Callable[[Graph], float]

PATIENCE = 4  # with the questions, as such a function is slower than a rule
_ROUNDS = range(3, 19), range(19, 53, 3), range(53, 209, 13)  # in networkx's atlas: up to 6 vertices


@dataclass(frozen=True)
class Minimise(Aim):
    """`called` is the function's name, `loaded_version` a digest of its answers when it was loaded, and
    `spelling` a digest of its text."""

    of_instance: OfInstance
    called: str
    loaded_version: str
    spelling: str

    setting = "minimise"
    unit = 0.0
    doubt = (
        "the function may have been edited: its version comes from graphs of up to 6 vertices, "
        "and does not show a change that only larger ones meet"
    )

    @classmethod
    def loaded(cls, given: str | OfInstance) -> Self:
        if isinstance(given, str) and is_reference(given):
            anything_callable: Any = Callable
            function = load_reference(given, anything_callable, "plain")
            name = given.rpartition(":")[2]
        elif callable(given):
            function = given
            name = getattr(given, "__name__", "function")
        else:
            raise InputError(f"--minimise takes FILE.py:NAME, a function of a small instance, not {given!r}")
        questions = [partial(_ask, numbers) for numbers in _ROUNDS]
        spelling = spelling_of(function)  # before the questions, which may fill a memo
        return cls(
            function, name.replace("-", "_"), identify(function, questions, patience=PATIENCE), spelling
        )

    @property
    def name(self) -> str:
        return self.called

    @property
    def function(self) -> object:
        return self.of_instance

    @property
    def version(self) -> str:
        return self.loaded_version

    def value(self, instance: Instance) -> float:
        """Infinity says that the instance does not count. Anything else but a finite number is an error."""
        from hardsearch.kernels.sampling.drawn_orders import read_only

        graph = instance.expand()
        call = UserCall(f"the function {self.name}", f"on {in_words(graph)}", graph, partial(edges_of, graph))
        try:
            answer = call.run(self.of_instance, read_only(graph))
        except (Exception, SystemExit) as error:
            raise self._error(f"raised {type(error).__name__}: {error}{self._place(error)}", graph) from error
        if (number := _as_number(answer)) is None:
            raise self._error(f"must return a number, and returned a {type(answer).__name__}", graph)
        if not number > -math.inf:
            raise self._error(f"returned {'NaN' if math.isnan(number) else 'minus infinity'}", graph)
        return number

    def counted_value(self, instance: Instance) -> float:
        if math.isinf(value := self.value(instance)):
            raise InputError(f"the function {self.name} is infinite on {in_words(instance)}")
        return value

    def measured(self, instance: Instance, evaluate: Evaluate) -> Value:
        """The function is called twice, since the lowest of many noisy values is no finding."""
        first = self.counted_value(instance)
        second = self.value(instance)
        if not are_alike(first, second):
            raise self._error(
                f"must give one value for each instance, so seed its random numbers. It gave {first!r} "
                f"and then {second!r}",
                instance.expand(),
            )
        return Value(self.name, self.version, first)

    def faults(self, stored: Sought, fresh: Sought, compare: Compare) -> list[str]:
        assert isinstance(stored, Value) and isinstance(fresh, Value)
        if are_alike(stored.value, fresh.value):
            return []
        return [f"value: stored {stored.value}, found {fresh.value}"]

    def is_named_in(self, stored: Sought | None) -> bool:
        return isinstance(stored, Value) and stored.function == self.name

    def _error(self, fault: str, graph: Graph) -> FunctionError:
        edges = f" ({listed})" if (listed := edges_of(graph)) else ""
        return FunctionError(
            f"the function {self.name} {fault}, on {in_words(graph)}{edges}. That graph is {as_python(graph)}"
        )

    def _place(self, error: BaseException) -> str:
        """The last line of the function's own file that the error passed."""
        file = getattr(getattr(self.of_instance, "__code__", None), "co_filename", "")
        lines = [frame.lineno or 0 for frame in extract_tb(error.__traceback__) if frame.filename == file]
        return f" (at {place_of(file, lines[-1])})" if lines else ""


def _as_number(answer: object) -> float | None:
    if isinstance(answer, np.ndarray) and answer.ndim == 0:
        answer = answer.item()
    if not isinstance(answer, Real | np.bool_):
        return None
    try:
        return float(answer)
    except OverflowError:
        return None


def _ask(numbers: range, function: OfInstance) -> str | None:
    answers = [_as_number(answer) for answer in answers_to(function, _graphs(numbers))]
    if set(answers) == {None}:
        return None
    return digest(rounded(np.array([math.nan if one is None else one for one in answers]), 24))


def _graphs(numbers: range) -> list[Graph]:
    """Those without an isolated vertex, which a search never offers. The lists are in rising order."""
    return [
        Graph.from_preferences(lists) for lists in map(_atlas().__getitem__, numbers) if all(lists.values())
    ]


@cache
def _atlas() -> list[dict[int, list[int]]]:
    import networkx as nx

    return [{v: sorted(graph[v]) for v in sorted(graph)} for graph in nx.graph_atlas_g()[: _ROUNDS[-1].stop]]
