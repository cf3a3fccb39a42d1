"""The few graphs, of any number, that may be the hardest. Floats choose them, and they are then evaluated
exactly. Which are kept does not depend on the order in which they come.

A batch's ratios have an error under 1e-13. The K lowest are kept, and all that are within MARGIN of those. Of
graphs whose floats agree to the last bit, the first TIES are taken, or the first K.
"""

import math
from collections.abc import Callable, Iterable
from itertools import groupby, islice
from typing import Any, NamedTuple

import numpy as np

from hardsearch.instances.masks import maximum_sizes
from hardsearch.kernels.values import Batch, Values

MARGIN = 1e-11  # a hundred times the error of a float ratio
TIES = 64  # the graphs kept of those whose floats agree to the last bit, unless more are wanted


class Candidate(NamedTuple):
    """A graph that may be among the hardest. Of two with equal ratios, that with the lower `place` wins."""

    ratio: float
    place: int
    graph: Any


class Leaders:
    """The `top` candidates of lowest ratio so far, and all within the `margin` of those.

    No graph whose ratio is over the `cutoff` can be among them. The cutoff falls as candidates are offered.
    """

    def __init__(self, top: int, cutoff: float = math.inf, margin: float = MARGIN) -> None:
        self.top, self.cutoff, self._margin = top, cutoff, margin
        self.candidates: list[Candidate] = []

    def offer(self, candidates: Iterable[Candidate]) -> None:
        ranked = sorted([*self.candidates, *candidates], key=lambda candidate: candidate[:2])
        if len(ranked) >= self.top:
            self.cutoff = min(self.cutoff, ranked[self.top - 1].ratio + self._margin)
        ties = (
            tied for ratio, tied in groupby(ranked, lambda candidate: candidate.ratio) if ratio <= self.cutoff
        )
        self.candidates = [candidate for tied in ties for candidate in islice(tied, max(self.top, TIES))]

    def offer_ratios(self, ratios: Values, first: int, graph: Callable[[int], object]) -> None:
        """Ratio k has the place `first + k`. Only the few that may stay are asked for their `graph(k)`."""
        order = np.flatnonzero(np.isfinite(ratios) & (ratios <= self.cutoff))
        if not len(order):
            return
        order = order[ratios[order].argsort(kind="stable")]
        ranked = ratios[order]
        early = np.arange(len(order)) - ranked.searchsorted(ranked) < max(self.top, TIES)
        kept = order[early & (ranked <= ranked[: self.top][-1] + self._margin)].tolist()
        self.offer(Candidate(float(ratios[k]), first + k, graph(k)) for k in kept)


def ratios_under(cutoff: float, batch: Batch, sizes: Values, signed: bool = False) -> Values:
    """The sizes over the optima, or infinity where even a perfect matching would leave that over the cutoff.

    A size of 0 marks a graph that does not count, unless the sizes are `signed`, as differences of two are.
    """
    ratios = np.full(len(sizes), np.inf)
    near = np.flatnonzero(np.where(sizes > 0, sizes <= cutoff * np.maximum(1, batch.vertices // 2), signed))
    ratios[near] = sizes[near] / maximum_sizes(batch.adjacent[near])
    return ratios
