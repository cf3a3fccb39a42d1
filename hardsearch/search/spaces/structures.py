"""The spaces of structure. Optuna chooses a trial's starting point, its number of pairs, its heat, its
length and its growth.

These are the parameters of a trial, as `trials.csv`, a run's page and an entry's origin name them.

- `pairs` is the size, in pairs of vertices or of types.
- `start` is `fresh`; `refine` a find; `grow` one by pairs; `duplicate` a part of one; `splice` in a part of
  another; `lift` a small graph to a gadget; or `given`, for `--from`.
- `pick` is which find, from the best at 0.
- `heat` is the annealing's first temperature, and `seconds` its length by a fixed cost model.
- `vertices` is the size at which a sampled blueprint or a tiled graph is annealed.
- `power` is how blocks and small types grow in the race. At 1 each keeps its power of the size, and at 0 it
  would stay as it is.
- `copies` is a chain's length while it is annealed, and `copy_power` the power of the size by which that
  grows.
- `ring` is whether a tiled graph's copies close into a ring.
"""

import math
from collections.abc import Sequence
from typing import Any

from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution

from hardsearch.cluster.workers import Shared
from hardsearch.runs.pool import Find, Pool
from hardsearch.search.goal import Goal
from hardsearch.search.local.genome import Genome
from hardsearch.search.spaces.annealed import Parent, StructureTask
from hardsearch.search.spaces.forms import Form, Plan, plan_for

# A walk on weights needs spare pairs to split into, and time, as it has three numbers to settle for each.
WEIGHTED_PAIRS, WEIGHTED_SECONDS = (6, 10), (3.0, 8.0)


class StructureSpace:
    """`given` is the genome of the instance that the search was told to start from."""

    repeatable = False

    def __init__(
        self, form: Form, shared: Shared[Goal], given: Genome | None = None, members: Sequence[Genome] = ()
    ) -> None:
        goal, self.name = shared.value, form.name
        self._shared, self._form, self._members = shared, form, members
        self._plan = plan = plan_for(form, goal.scorer, goal.settings)
        self._given = [Parent(given.to_data())] if given else []
        raced, small = plan.raced, form.explicit and not form.copied
        fewest, most = _range_of_pairs(form, goal, plan, given)
        heats, lengths = _range_of_heats(form, plan), (1.5, 6.0)
        self._uses_spares = _walks_on_weights(form, goal, plan) and not given
        if self._uses_spares:
            fewest, most = (min(pairs, most) for pairs in WEIGHTED_PAIRS)
            lengths = WEIGHTED_SECONDS
        starts = ["refine", "grow", "duplicate", "splice", *(["lift"] if form.lifts else [])]
        if given:
            starts.append("given")
        elif goal.settings.start is None:
            starts.append("fresh")
        self.resolution = 1e-9 if small else 5e-4 if raced else 5e-5
        self.noisy = raced or (plan.method == "sampled" and not small)
        ranges: dict[str, tuple[Any, Any]] = {  # each with its opening value
            "start": (CategoricalDistribution(starts), "fresh"),
            "pairs": (IntDistribution(fewest, most, log=raced), fewest),
            "pick": (FloatDistribution(0, 1), 0.0),
            "heat": (FloatDistribution(*heats, log=True), heats[1] / 2),
            "seconds": (FloatDistribution(*lengths, log=True), lengths[0]),
        }
        if self.noisy:
            low, high = plan.sizes
            ranges["vertices"] = (
                IntDistribution(low, high, log=True),
                min(max(high // 4 if raced else 200, low), high),
            )
        if raced:
            ranges["power"] = FloatDistribution(0.5, 1.5), 1.0
        if form.copied and not form.explicit:
            ranges["copies"] = IntDistribution(4, 32, log=True), 12
            if raced:
                ranges["copy_power"] = FloatDistribution(0.3, 1), 0.6
        elif form.copied:
            rings = [False] if goal.within.graphs == "forest" else [True, False]
            ranges["ring"] = CategoricalDistribution(rings), rings[0]
        self.distributions = {name: distribution for name, (distribution, _) in ranges.items()}
        opening = {name: value for name, (_, value) in ranges.items()}
        if given:
            self.first = [
                opening
                | {"start": "given", "heat": heats[0], "pairs": min(max(fewest, given.types // 2), most)}
            ]
        else:
            sizes = (fewest + 1, fewest + 2) if raced and not form.copied else form.first_pairs
            self.first = [opening | {"pairs": n} for n in sorted({min(max(fewest, n), most) for n in sizes})]

    def task(self, values: dict[str, Any], pool: Pool, seed: int) -> StructureTask:
        start, form, most = values["start"], self._form, self._shared.value.settings.max_vertices
        if form.explicit and form.copied:  # fewer pairs, where no number of copies would fit the sizes
            fewest = max(self._plan.sizes[0] - 1, 2)
            fitting = (
                n for n in range(values["pairs"], 0, -1) if (most or 10**9) // (2 * n) * 2 * n >= fewest
            )
            values = values | {"pairs": next(fitting, 1)}
        kin = ["graph"] if start == "lift" else [form.name, *form.kin]
        finds = [] if start in ("fresh", "given") else pool.finds(kin)
        chosen = _parents(finds, values, seed, self._uses_spares)
        parents = [Parent(find.genome, find.starts) for find in chosen if find.genome]
        if not parents and start != "fresh":
            parents = self._given
        return StructureTask(
            self._shared, form, self._plan, values, parents, seed, self._members, list(pool.laps)
        )


def _walks_on_weights(form: Form, goal: Goal, plan: Plan) -> bool:
    """Where few types are not sought for their own sake."""
    any_size = not (goal.settings.limit or goal.settings.max_types or form.copied)
    return any_size and plan.on_particles and goal.scorer.algorithm.uses_weights


def _range_of_heats(form: Form, plan: Plan) -> tuple[float, float]:
    """At which a walk may start. The more exact the score, the colder a walk can usefully be."""
    if form.explicit:
        return (5e-4, 5e-3) if form.copied else (3e-4, 6e-3)
    if plan.method == "sampled":
        return 5e-4, 1.5e-2
    if plan.on_particles:
        return 3e-4, 1.5e-3
    return 3e-6, 5e-3 if form.pair_share else 2e-3


def _range_of_pairs(form: Form, goal: Goal, plan: Plan, given: Genome | None) -> tuple[int, int]:
    settings, own = goal.settings, given.types // 2 if given else 2
    raced = plan.raced
    most = max(min(form.most_pairs, 12) if raced or plan.on_particles else form.most_pairs, own)
    types = 4 if form.folded or form.copied else 2  # at least, for each pair
    most = max(
        1, min(most, *((cap or 10**9) // types for cap in (settings.max_vertices, settings.max_types)))
    )
    one_will_do = (form.copied and not form.explicit) or (
        raced and (form.folded or not goal.within.bipartite)
    )
    fewest = 1 if one_will_do else min(2, own)
    if form.explicit and not form.copied:
        fewest = max(fewest, math.ceil((settings.min_vertices or 0) / 2))
    return min(fewest, most), most


def _parents(finds: list[Find], values: dict[str, Any], seed: int, uses_spares: bool) -> list[Find]:
    """A parent of a fitting size, the best at `pick` 0, and a mate at random.

    Each size is refined from its own finds, unless the walk makes use of spare pairs.
    """
    if not finds:
        return []
    start, pairs = values["start"], values["pairs"]
    if start == "refine" and not uses_spares:
        nearest = min(abs(find.pairs - pairs - 0.4) for find in finds)
        fitting = [find for find in finds if abs(find.pairs - pairs - 0.4) <= nearest + 0.5]
    else:
        fitting = [find for find in finds if find.pairs < pairs + (start in ("lift", "refine"))] or finds
    return [fitting[int(values["pick"] ** 3 * min(len(fitting) - 1, 10) + 0.5)], finds[seed % len(finds)]]
