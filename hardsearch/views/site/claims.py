"""What an entry's page leads with: the lowest bound that the entry shows, and what that stands beside."""

from typing import NamedTuple

from hardsearch.algorithms import get_algorithm
from hardsearch.algorithms.published import Bound, Bounds
from hardsearch.rounding import at_least, at_most, trimmed
from hardsearch.views.site.axes import Axis, linear_axis
from hardsearch.zoo.entry import Entry
from hardsearch.zoo.standings import comparable

LONGEST_FRACTION = 9  # characters, in a heading


class Claim(NamedTuple):
    """The ratio is at most `bound`, by `evidence` that is "proved", "exact" or "sampled".

    A proof is about the growing graphs, and so is `bipartite` then. `bounds` are the algorithm's on that
    class. They only `apply` with the paper's g, and mostly only to edges that are sure to exist.
    """

    entry: Entry
    bound: float
    evidence: str
    bipartite: bool
    bounds: Bounds | None
    apply: bool

    @property
    def graphs(self) -> str:
        return "bipartite" if self.bipartite else "general"

    @property
    def headline(self) -> str:
        fraction = self.entry.result.fraction
        if self.evidence == "exact" and fraction and len(fraction) <= LONGEST_FRACTION:
            return f"exactly {fraction.removesuffix('/1')}"
        return f"at most {at_most(self.bound)}"

    @property
    def axis(self) -> Axis:
        published = (self.bounds.guarantee, self.bounds.best_known) if self.bounds else ()
        return linear_axis([self.bound, *(bound.value for bound in published if bound and bound.value)])

    def beats(self, published: Bound) -> bool:
        """Whether the claim is below this published bound. An instance from the literature beats none."""
        return self.apply and not self.entry.origin.published and published.beaten_by(self.bound)

    def rounding_doubt(self, published: Bound) -> str | None:
        """The least that a rounded figure may stand for, where the claim is under the figure and not that."""
        if published.rounding and published.threshold <= self.bound < published.value:
            return trimmed(at_least(round(published.value - published.rounding, 12)))
        return None


def claim_of(entry: Entry) -> Claim:
    """The bound that an entry's page leads with.

    That is the proved bound if it is the lower one, unless its graphs leave the class of the stored instance.
    """
    result = entry.result
    finite = result.upper_bound
    evidence: str
    if entry.proved and (
        finite is None or (entry.proved < finite and entry.proved_bipartite >= result.bipartite)
    ):
        bound = entry.proved
        evidence = "proved"
        bipartite = entry.proved_bipartite
    else:
        bound = 1.0 if finite is None else finite
        evidence = result.method
        bipartite = result.bipartite
    bounds = get_algorithm(result.algorithm).bounds(bipartite) if entry.built_in else None
    return Claim(entry, bound, evidence, bipartite, bounds, comparable(entry))
