"""Calling a function once for each way that its draws can fall.

That gives its distribution only if the draws fix what it returns. So every call is made twice, the second
time with real values for any stand-ins, and the other generators that it might use must stay as they are.

Work is counted by a fixed model of a call. Only a function that is far slower than that pays by the clock.
"""

from collections import defaultdict
from collections.abc import Callable
from fractions import Fraction
from random import Random
from time import perf_counter
from typing import Protocol

from numpy.random import Generator

from hardsearch.errors import InputError
from hardsearch.instances import Graph
from hardsearch.kernels.budgets import PYTHON_STEPS, STEPS_A_SECOND, Budget, too_large
from hardsearch.kernels.exact.draws.calls import Abandoned, Call, Fork, MustBeListed, Unlistable, unrepeatable
from hardsearch.kernels.exact.draws.generator import Dictated
from hardsearch.kernels.exact.draws.plans import Plan, plans_of
from hardsearch.kernels.exact.draws.unseen import put_back

CALL_STEPS = 15_000
REQUEST_STEPS = 4_000
SLOW = 4  # times the model, from which the clock counts
FEWEST_REPEATS = 24  # so that other randomness shows even in a function that draws nothing from `rng`
DESCENTS = 3  # random calls, which must all forecast too much work for it to be refused untried


class ListedFunction(Protocol):
    """What the listing needs of a rule's function."""

    @property
    def name(self) -> str: ...

    def in_python(self, graph: Graph) -> Callable[[Generator], object]:
        """The function on this graph, in a form that can be given any Generator."""

    def other_generators(self) -> dict[str, object]:
        """The present states of those that it could draw from besides `rng`, by name."""


def chances_of_plans(function: ListedFunction, graph: Graph, budget: Budget) -> dict[Plan, Fraction]:
    if budget.steps < 2 * FEWEST_REPEATS * CALL_STEPS:
        raise too_large("it has too many cases")
    listing = _Listing(function, graph, budget)
    before = function.other_generators()

    def check_generators() -> None:
        if used := [name for name, state in function.other_generators().items() if state != before.get(name)]:
            raise Unlistable(f"it draws from {used[0]}, and not from `rng` alone")

    try:
        try:
            listing.try_once()
        except Unlistable:
            check_generators()  # which can name the cause
            raise
        check_generators()
        chances = listing.chances()
        check_generators()
    except Unlistable as reason:
        raise InputError(
            f"algorithm {function.name} has no exact ratio: {reason}; sample it instead"
        ) from None
    return chances


class _Listing:
    def __init__(self, function: ListedFunction, graph: Graph, budget: Budget) -> None:
        self.name = function.name
        self.draw = function.in_python(graph)
        self.graph = graph
        self.budget = budget
        self.rng = Dictated()
        self.arbitrary = Random(0)
        self.listed: set[int] = set()  # the numbers of the permutations whose outcomes matter
        self.repeats = 0
        self.by_clock = 0  # the steps of a call, by the last that was repeated

    def try_once(self) -> None:
        """With real values, so that a function that keeps its first draw is not left with a stand-in."""
        self._twice(Call([], self.listed, self.arbitrary, hides=False, strays=True))

    def chances(self) -> dict[Plan, Fraction]:
        if 2 * FEWEST_REPEATS * self.by_clock > self.budget.steps:
            raise too_large(f"{self.name} is too slow to be called for every outcome")
        while True:
            try:
                chances = self._every_call()
                break
            except MustBeListed as found:
                self.listed |= found.numbers
        while self.repeats < FEWEST_REPEATS:
            self.try_once()
        if self.rng.was_bypassed():
            raise Unlistable("it draws from the bits of `rng`, and not through its methods")
        if sum(chances.values()) != 1:
            raise unrepeatable()
        return chances

    def _every_call(self) -> dict[Plan, Fraction]:
        chances: dict[Plan, Fraction] = defaultdict(Fraction)
        forks: list[Fork] = []
        while True:
            call = Call(forks, self.listed, self.arbitrary)
            plan = self._twice(call)
            if not chances and self._forecasts_too_much(call):
                self._refuse_if_all_do()
            chances[plan] += call.chance
            if not (forks := call.next_forks()):
                return chances

    def _forecasts_too_much(self, call: Call) -> bool:
        return 2 * call.siblings * self._steps(call) > self.budget.steps

    def _refuse_if_all_do(self) -> None:
        """Where the forks depend on earlier outcomes, the first call may be unlike the others."""
        for _ in range(DESCENTS):
            call = Call([], self.listed, self.arbitrary, strays=True)
            self._once(call)
            if not self._forecasts_too_much(call):
                return
        raise too_large(f"the draws of {self.name} have too many outcomes")

    def _steps(self, call: Call) -> int:
        handled = self.graph.vertices + self.graph.edges + 2 * len(call.forks)
        return max(CALL_STEPS + REQUEST_STEPS * call.requests + PYTHON_STEPS * handled, self.by_clock)

    def _twice(self, call: Call) -> Plan:
        plan, outcome = self._once(call)
        again = call.repeated()
        self.repeats += 1
        try:
            if self._once(again)[1] != outcome or (again.requests, again.forks) != (
                call.requests,
                call.forks,
            ):
                raise unrepeatable()
        except InputError:
            if call.hides and call.skipped:  # the function may have told a stand-in by its type
                raise MustBeListed(call.skipped) from None
            raise
        self.by_clock = int(min(call.seconds, again.seconds) * STEPS_A_SECOND / SLOW)
        return plan

    def _once(self, call: Call) -> tuple[Plan, Plan]:
        self.rng.serve(call)
        start = perf_counter()
        try:
            plans = self._plans()
        except Abandoned:
            call.fault = call.fault or unrepeatable()
        except MustBeListed as found:
            call.fault = call.fault or found
        except InputError as error:
            call.fault = call.fault or (MustBeListed(call.skipped) if call.hides and call.skipped else error)
        finally:
            call.is_over = True
            call.seconds = perf_counter() - start
            put_back(call)
        if isinstance(call.fault, InputError):
            raise call.fault
        self.budget.spend(self._steps(call))
        if call.fault:
            raise call.fault
        if call.passed < len(call.forks):
            raise unrepeatable()
        return plans

    def _plans(self) -> tuple[Plan, Plan]:
        """A failure is worded as it is in a sample."""
        try:
            return plans_of(self.graph, self.draw(self.rng))
        except MustBeListed:
            raise
        except InputError as error:
            raise InputError(f"algorithm {self.name}: {error}") from error
        except Exception as error:
            raise InputError(f"algorithm {self.name} failed: {type(error).__name__}: {error}") from error
