"""An algorithm: a name, its rule and its published bounds. Numba is loaded only when a kernel is needed."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Self, TypeVar, cast

import numpy as np

from hardsearch.algorithms.published import BOUNDS, MAXIMAL, UNKNOWN, Bounds, Guarantee
from hardsearch.errors import InputError
from hardsearch.instances import Graph, Instance
from hardsearch.instances.arrays import Arrays
from hardsearch.instances.arrivals import as_online, without_arrivals
from hardsearch.instances.describing import blueprint_in_words
from hardsearch.instances.ensemble import Ensemble, Evaluable, instance_of
from hardsearch.instances.realisations import count_realisations, realisations
from hardsearch.kernels.budgets import CHEAP, too_large
from hardsearch.kernels.kernel import BoundingKernel, BulkKernel, ExactKernel, Kernel, SamplingKernel
from hardsearch.kernels.values import Ids, OnArrays, Sampler, SamplerName
from hardsearch.rules import Knots, PerturbedWeights, Rule, Rules, Uses
from hardsearch.usercode.loading import is_built_in
from hardsearch.usercode.parameters import Setting
from hardsearch.usercode.pickling import PickledByValue

K = TypeVar("K", bound=Kernel)
F = TypeVar("F", bound=Callable[..., Any])

REALISATION = 200_000  # the steps of building one and finding its optimum

_EDGE = Graph.from_preferences({0: [1], 1: [0]}, online=[0])
_warm: set[tuple[str, bool]] = set()


@dataclass(frozen=True, eq=False)
class Algorithm(PickledByValue):
    """What it offers follows from the kernels that run its `rule`. Other code asks that, and never its name.

    `title` is its name in print, and `spelt_out` what that abbreviates. `g` is set where the user has
    replaced the paper's function.
    """

    name: str
    summary: str
    rule: Rule | None
    _: KW_ONLY
    title: str = ""
    spelt_out: str = ""
    g: Knots | None = None

    @property
    def parts(self) -> tuple[Algorithm, ...]:
        """The algorithms that are run for it: itself, unless it is a pair that is compared."""
        return (self,)

    # What the adversary chooses.

    @property
    def uses(self) -> Uses:
        assert self.rule
        return self.rule.uses

    @property
    def uses_preferences(self) -> bool:
        return self.uses.preferences

    @property
    def uses_order(self) -> bool:
        return self.uses.order

    @property
    def uses_weights(self) -> bool:
        return self.uses.weights

    def follows(self, rules: Rules) -> bool:
        """A type of rule does not stand for its subclasses, which may do something else."""
        return type(self.rule) in rules or self.rule in rules

    # Which instances it takes.

    def refusal(self, instance: Evaluable) -> str | None:
        """Why it cannot run on this instance, if it cannot."""
        if self.bipartite_only and not instance.bipartite:
            side = " with one side online" * self.uses.online
            return f"{self.name} needs a bipartite graph{side}, and this one has an odd cycle"
        if self.uses.online and instance.stochastic:
            return f"{self.name} is an online rule, and does not take edges that may be absent"
        if self.uses.online and not instance.has_arrivals:
            return (
                f"{self.name} is an online rule, and this instance does not say which side arrives. Give "
                "those nodes the attribute `online`, or choose a side with --param arriving=first or "
                "arriving=second"
            )
        return None

    def given(self, instance: Instance) -> Instance:
        """The instance as it is evaluated and stored: only an online rule is told of arrivals."""
        if not self.uses.online:
            return without_arrivals(instance)
        if refusal := self.refusal(instance):
            raise InputError(refusal)
        return as_online(instance, self.uses_order)

    # What is known of it.

    def bounds(self, bipartite: bool) -> Bounds:
        """The published guarantee is proved for the paper's g alone, so under another the floor takes its
        place."""
        unpublished = UNKNOWN if self.uses_weights else MAXIMAL
        on_bipartite, general = BOUNDS.get(self.name, (unpublished, unpublished))
        bounds = on_bipartite if bipartite else general or on_bipartite
        if self.g:
            floor = Guarantee(self.floor, "greedy on the perturbed weights")
            return replace(bounds, guarantee=floor, later_guarantee=None)
        return bounds

    @property
    def bipartite_only(self) -> bool:
        return self.uses.online or (self.name in BOUNDS and BOUNDS[self.name][1] is None)

    @property
    def floor(self) -> float:
        """A ratio that every single execution on weights reaches."""
        return self.rule.floor if self.rule else 0.5

    def bounds_cover(self, instance: Instance) -> bool:
        """The published bounds are for edges that are sure to exist."""
        return not instance.stochastic

    # Which version of it this is. A built-in one has only one.

    @property
    def function(self) -> Any:
        """The user's own code, whose module travels to the workers. None for a built-in algorithm."""
        return type(self.rule) if self.rule and not is_built_in(self.rule) else None

    @property
    def code(self) -> str | None:
        """The version of the user's function, by what it answers now. Results carry it."""
        return None

    @property
    def spelling(self) -> str | None:
        """A digest of that function's text, which format 2 stored in place of the code."""
        return None

    @property
    def parameters(self) -> Setting | None:
        return None

    def with_parameters(self, values: Mapping[str, object]) -> Self:
        raise InputError(f"{self.name} has no parameters to set")

    def with_g(self, g: Knots) -> Self:
        if not isinstance(self.rule, PerturbedWeights):
            raise InputError(f"{self.name} has no function g to replace")
        return replace(self, rule=replace(self.rule, g=g), g=g)

    def stand_in(self) -> Self:
        """The same with a quicker rule that appears to make the same matchings, for a search to walk on."""
        rule = self.rule and self.watched(self.rule.simplified, "on a grid of ranks")()
        return self if rule is self.rule else replace(self, rule=rule)

    def watched(self, function: F, on: Instance | str) -> F:
        """For a function of ours that may call the user's, so that a call that does not return is stopped."""
        return function

    # What its kernels offer.

    @cached_property
    def kernels(self) -> list[type[Kernel]]:
        from hardsearch.kernels.table import KERNELS

        return [kernel for kernel in KERNELS if self.follows(kernel.rules)]

    def __getstate__(self) -> dict[str, object]:
        """A worker's table lacks the kernels that were registered from outside."""
        return {**vars(self), "kernels": self.kernels}

    def _kernels_of(self, kind: Callable[..., K]) -> list[K]:
        """Those of this kind, made for its rule."""
        return [cast(K, kernel(self.rule)) for kernel in self.kernels if kind in kernel.__mro__]

    @cached_property
    def streams(self) -> set[SamplerName]:
        """Its samplers' names. Without any, its ratio is always exact."""
        return {kernel.stream for kernel in self._kernels_of(SamplingKernel)}

    def sampler(
        self, instance: Instance, stream: SamplerName = "standard", matchings: bool = False
    ) -> Sampler:
        """With `matchings` it is one that makes those, and its samples may then be others."""
        instance = self.given(instance)
        for kernel in self._kernels_of(SamplingKernel):
            if kernel.stream == stream and kernel.makes_matchings >= matchings:
                if found := self._watched_sampler(instance, kernel.sampler, instance):
                    return found
        if not self.streams:
            raise InputError(f"{self.name} is not sampled: its ratio is always exact")
        raise InputError(_NOT_TAKEN[stream])

    def on_arrays(self) -> OnArrays:
        """What a search samples its many blueprints by, so that it need not build each as an instance."""
        from hardsearch.kernels.sampling.blueprints import BlueprintKernel, first_on_candidate

        kernels = self._kernels_of(BlueprintKernel)

        def sampler(arrays: Arrays, turns: Ids) -> Sampler | None:
            on = f"on {blueprint_in_words(len(turns), arrays.vertices)}"
            return self._watched_sampler(on, first_on_candidate, kernels, arrays, turns)

        return sampler

    def _watched_sampler(
        self, on: Instance | str, make: Callable[..., Sampler | None], *arguments: object
    ) -> Sampler | None:
        found = self.watched(make, on)(*arguments)
        return found and replace(found, run=self.watched(found.run, on))

    @property
    def has_exact_ratios(self) -> bool:
        return bool(self._kernels_of(ExactKernel))

    def exact(self, instance: Instance, steps: int) -> Fraction:
        """The expected size or weight with every edge present, if that takes at most about so many steps."""
        instance = self.given(instance)
        for kernel in self._kernels_of(ExactKernel):
            return self.watched(kernel.expected, instance)(instance, steps)
        raise InputError(f"{self.name} has no exact ratio, as its draws cannot be listed; sample it instead")

    def means(self, given: Evaluable, steps: int) -> tuple[Fraction, Fraction]:
        """The exact expected value of its matching and of a maximum one, over every realisation of the
        edges."""
        from hardsearch.instances.optimum import optimum

        if isinstance(given, Ensemble) and not given.small:
            raise too_large("its edges have too many realisations")
        instance = self.given(instance_of(given))
        if not (isinstance(instance, Graph) and instance.stochastic):
            return self.exact(instance, steps), optimum(instance, self.uses_weights)
        count = count_realisations(instance)
        if count * REALISATION > steps:
            raise too_large("its edges have too many realisations")
        certain = replace(instance, probabilities=None, scenarios=None)
        if self.bipartite_only and instance.sides is not None:
            # The sides are those of the whole graph. With side 0 first in the order, every part keeps them.
            certain = replace(certain, order=np.argsort(instance.sides, kind="stable").astype(np.int32))
        value = best = Fraction()
        for chance, present in realisations(instance):
            if present.any():
                own, most = self.means(certain.with_arcs(np.flatnonzero(present)), steps // count)
                value, best = value + chance * own, best + chance * most
        return value, best

    def warm_up(self, stochastic: bool = False) -> None:
        """Compile or load the kernels of `means`, so that this is not timed."""
        if (self.name, stochastic) not in _warm:
            self.means(replace(_EDGE, probabilities=np.full(2, 0.5)) if stochastic else _EDGE, CHEAP)
            _warm.add((self.name, stochastic))

    def check_reach(self, instance: Instance) -> None:
        """Raise TooLargeError at once for an instance that is sure to be too large for it."""

    @cached_property
    def in_bulk(self) -> BulkKernel | None:
        """A batch of graphs does not say who arrives."""
        return None if self.uses.online else next(iter(self._kernels_of(BulkKernel)), None)

    @cached_property
    def bounding(self) -> BoundingKernel | None:
        return next(iter(self._kernels_of(BoundingKernel)), None)


_NOT_TAKEN = {
    "standard": "none of the algorithm's kernels takes this instance",
    "groups": "the sampler by groups is for blueprints without staircases, under random edge, an "
    "adaptive rule, or a score that is not declared falling",
}
