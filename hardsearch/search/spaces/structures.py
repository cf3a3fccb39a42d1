"""The spaces of structure, one for each form of genome. Optuna chooses a trial's starting point, its number
of pairs, its temperature, its length and its growth.

These are the parameters of a trial, as `trials.csv`, a run's page and an entry's origin name them.

- `pairs` is the size, in pairs of vertices or of types.
- `start` is `fresh`; `refine` a find; `grow` one by pairs; `duplicate` a part of one; `splice` in a part of
  another; `lift` a small graph to a gadget; or `given`, for `--from`. With weights there are two more, which
  start ten times colder: `quench` a find, at its own size, and the hardest `ladder` of `genomes/ladders.py`.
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
from typing import Self

from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution

from hardsearch.errors import InputError
from hardsearch.evaluation.limit_rules import has_limit
from hardsearch.instances import Blueprint
from hardsearch.search.genomes import forms
from hardsearch.search.genomes.encoding import encode
from hardsearch.search.genomes.forms import Form
from hardsearch.search.genomes.genome import KIND, PAIR, SMALL_VERTICES, Genome
from hardsearch.search.genomes.growth import Growth
from hardsearch.search.hints import hints_for, sides_fare_alike
from hardsearch.search.history.pool import Pool
from hardsearch.search.objective import Objective
from hardsearch.search.outcome import Find, frontier
from hardsearch.search.sizing import OneSize, Parameters
from hardsearch.search.space import Question, Values
from hardsearch.search.spaces.members import small_members
from hardsearch.search.spaces.structure_trial import GenomeSpace, Parent, StructureTrial

CHAINS_FROM = 100  # vertices
TILED_VERTICES = 400, 2_000  # the most: by default, and whatever --max-vertices allows
SECONDS = 1.5, 6.0
# A walk on weights needs spare pairs to split into, and time, as it has three numbers to settle for each.
WEIGHTED_PAIRS, WEIGHTED_SECONDS = (6, 10), (3.0, 8.0)


class StructureSpace(GenomeSpace):
    """`given` is the genome of `--from`."""

    simplifies = True

    @classmethod
    def for_question(cls, question: Question) -> list[Self]:
        """None if the start, or every known graph that passes the user's test, is no genome."""
        objective, _, start = question
        options, within, algorithm = objective.options, objective.within, objective.algorithm
        given = None
        if start is None:
            members = small_members(within, algorithm, options.sizes) if within.test else []
            if within.test and not members:
                return []
            if len(options.sizes) == 1 and options.sizes[0] % 2:
                raise InputError(
                    f"a search plants a perfect matching, so it cannot keep to {options.sizes[0]} vertices; "
                    "allow an even number too, or start at a graph of that size with --from"
                )
        else:
            is_small = start.vertices <= SMALL_VERTICES
            if not options.fixed_graph and (
                is_small or (within.takes_joins and isinstance(start, Blueprint))
            ):
                base = objective.base if hints_for(algorithm).feels_density else None
                any_link = objective.scoring.limit_scorer.takes_any_link
                given = encode(start.expand() if is_small else start, algorithm, base, any_link)
            if given is None:
                return []
            members = [given] if is_small else []
        return [cls(objective, form, given, members) for form in _forms(objective, given, bool(members))]

    def __init__(
        self, objective: Objective, form: Form, given: Genome | None, members: Sequence[Genome]
    ) -> None:
        super().__init__(objective)
        self.name = form.name
        self.form = form
        self.members = members if form == forms.GRAPH else ()
        self._given = [Parent(given.to_data())] if given else []
        # Under any objective, an explicit graph has only its own ratio.
        self.scoring = objective.scoring.finite if form.explicit else objective.scoring
        self.sizing = sizing = self._explicit_sizing() if form.explicit else objective.sizing(form)
        has_weights = sizing.scorer.wants_spare_pairs and objective.algorithm.uses_weights and not form.copied
        self._uses_spares = has_weights and not (objective.options.wants_blueprints or given)
        has_ladders = has_weights and not (given or form.pair_share)
        fewest, most = self._range_of_pairs(given)
        temperatures = form.temperatures or sizing.scorer.temperatures(form.pair_share)
        seconds = WEIGHTED_SECONDS if self._uses_spares else SECONDS
        starts = [
            "refine",
            "grow",
            "duplicate",
            "splice",
            *["lift"] * form.lifts,
            *["quench"] * has_weights,
            *["ladder"] * has_ladders,
            "given" if given else "fresh",
        ]
        parameters: Parameters = {
            "start": (CategoricalDistribution(starts), starts[-1]),
            "pairs": (IntDistribution(fewest, most, log=sizing.starts_small), fewest),
            "pick": (FloatDistribution(0, 1), 0.0),
            "heat": (
                FloatDistribution(*temperatures, log=True),
                temperatures[0] if given else temperatures[1] / 2,
            ),
            "seconds": (FloatDistribution(*seconds, log=True), seconds[0]),
            **sizing.parameters(form),
            **self._parameters_of_copies(),
        }
        self.distributions = {name: distribution for name, (distribution, _) in parameters.items()}
        self.resolution = 1e-9 if form == forms.GRAPH else sizing.resolution
        self.noisy = "vertices" in parameters
        sizes = (fewest + 1, fewest + 2) if sizing.starts_small and not form.copied else form.first_pairs
        first_pairs = {min(max(fewest, pairs), most) for pairs in ([given.types // 2] if given else sizes)}
        opening = {name: value for name, (_, value) in parameters.items()}
        self.first = [opening | {"pairs": pairs} for pairs in sorted(first_pairs)]
        if has_ladders:
            ladder = opening | {"start": "ladder", "pairs": most, "seconds": seconds[1]}
            self.first = [ladder, *self.first, ladder | {"heat": temperatures[0]}]

    def trial(self, values: Values, pool: Pool, seed: int) -> StructureTrial:
        start, most = values["start"], self.objective.options.sizes[-1]
        if self.form == forms.TILED:  # fewer pairs, where no number of copies would fit the sizes
            fitting = (
                n for n in range(values["pairs"], 0, -1) if most - most % (2 * n) >= self.sizing.fewest - 1
            )
            values = values | {"pairs": next(fitting, 1)}
        kin = [forms.GRAPH.name] if start == "lift" else [self.name, *self.form.kin]
        finds = [] if start in ("fresh", "given", "ladder") else pool.finds(kin)
        parents = [
            Parent(find.genome, find.starts) for find in self._parents(finds, values, seed) if find.genome
        ]
        return StructureTrial(self.shared, values, seed, parents or self._given, list(pool.rungs))

    def also_archived(self, finds: list[Find]) -> list[Find]:
        """Exact small graphs: each size's best, in a search of those alone, and else those that beat all
        smaller."""
        if self.form != forms.GRAPH or not self.objective.algorithm.has_exact_ratios:
            return []
        lead = -1.0 if self.objective.options.sizes[-1] <= SMALL_VERTICES else 0.0
        return frontier([find for find in finds if not find.stderr], lambda find: find.pairs, lead)

    def _explicit_sizing(self) -> OneSize:
        options = self.objective.options
        scorer = self.scoring.for_genomes(Growth(copies=1 + self.form.copied))
        if not self.form.copied:
            return OneSize(type(scorer))
        fewest = options.sizes[0]
        most = min(options.max_vertices or TILED_VERTICES[0], TILED_VERTICES[1])
        return OneSize(type(scorer), max(SMALL_VERTICES + 1, fewest), max(most, fewest))

    def _parameters_of_copies(self) -> Parameters:
        if self.form == forms.TILED:
            fewest, most = self.sizing.fewest, self.sizing.most
            rings = [False] if self.objective.within.graphs == "forest" else [True, False]
            return {
                "vertices": (IntDistribution(fewest, most, log=True), min(max(200, fewest), most)),
                "ring": (CategoricalDistribution(rings), rings[0]),
            }
        return {"copies": (IntDistribution(4, 32, log=True), 12)} if self.form.copied else {}

    def _range_of_pairs(self, given: Genome | None) -> tuple[int, int]:
        options = self.objective.options
        form = self.form
        own = given.types // 2 if given else 2
        most = max(min(form.most_pairs, self.sizing.scorer.most_pairs), own)
        types = 4 if form.double_cover or form.copied else 2  # at least, for each pair
        most = max(1, min(most, options.sizes[-1] // types, (options.max_types or 10**9) // types))
        if self._uses_spares:
            return min(WEIGHTED_PAIRS[0], most), min(WEIGHTED_PAIRS[1], most)
        has_odd_cycles = form.double_cover or not self.objective.within.bipartite
        fewest = 1 if form == forms.CHAIN or (self.sizing.starts_small and has_odd_cycles) else min(2, own)
        if form == forms.GRAPH:
            fewest = max(fewest, math.ceil(options.sizes[0] / 2))
        return min(fewest, most), most

    def _parents(self, finds: list[Find], values: Values, seed: int) -> list[Find]:
        """A parent of a fitting size, the best at `pick` 0, and a mate at random.

        Each size is refined from its own finds, unless the walk makes use of spare pairs.
        """
        if not finds:
            return []
        start, pairs = values["start"], values["pairs"]
        if start == "quench":
            fitting = finds
        elif start == "refine" and not self._uses_spares:
            nearest = min(abs(find.pairs - pairs - 0.4) for find in finds)
            fitting = [find for find in finds if abs(find.pairs - pairs - 0.4) <= nearest + 0.5]
        else:
            fitting = [find for find in finds if find.pairs < pairs + (start in ("lift", "refine"))] or finds
        return [fitting[int(values["pick"] ** 3 * min(len(fitting) - 1, 10) + 0.5)], finds[seed % len(finds)]]


def _forms(objective: Objective, given: Genome | None, has_small_members: bool) -> list[Form]:
    """The forms that the sizes, the class and the starting genome leave room for.

    They get their first trials in this order. Where only blueprints are archived, those come first, so that
    even the shortest search has a result.
    """
    options, within, algorithm = objective.options, objective.within, objective.algorithm
    most = options.sizes[-1]
    types = options.max_types or 10**9
    large = most > SMALL_VERTICES
    joins = large and within.takes_joins
    chains = not has_limit(algorithm) or algorithm.uses_order
    wanted = {
        forms.GRAPH: options.sizes[0] <= SMALL_VERTICES and (has_small_members or not given),
        forms.TILED: large and not joins,
        forms.FOLDED: joins and within.bipartite and sides_fare_alike(algorithm) and not given and types >= 4,
        forms.BLUEPRINT: joins and (not given or (given.links[KIND] == PAIR).sum() <= given.types),
        forms.CHAIN: joins and chains and not given and most >= CHAINS_FROM and types >= 16,
        forms.GADGET: joins,
    }
    chosen = [form for form, used in wanted.items() if used]
    return sorted(chosen, key=lambda form: form.explicit and options.wants_blueprints)
