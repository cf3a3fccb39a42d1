"""The literature: every published bound that hardsearch compares with, and whose instances it has.

Newer results may exist, so a result is only ever said to be below the bound in a named source.
"""

import math
from dataclasses import dataclass, replace

from hardsearch.rounding import at_least, at_most, trimmed

PAPER = "Tang, Wu and Zhang (STOC 2020)"
MUKHERJEE = "Mukherjee (2026)"
PENG_TANG = "Peng and Tang (2026)"


@dataclass(frozen=True)
class Bound:
    """A published upper bound and its source. A rounded figure is known only to within `rounding`."""

    value: float
    source: str
    rounding: float = 0.0
    unrefereed: bool = False
    unconfirmed: bool = False  # others report it, and we could not find it in its source
    experiment: bool = False  # it was measured, and not proved

    @property
    def threshold(self) -> float:
        """What an upper bound must be under, to be below this."""
        return self.value - self.rounding - 1e-9

    def beaten_by(self, upper_bound: float) -> bool:
        return upper_bound < self.threshold

    @property
    def figure(self) -> str:
        return trimmed(at_most(self.value))

    @property
    def citation(self) -> str:
        doubts = {
            "unrefereed": self.unrefereed,
            "unconfirmed": self.unconfirmed,
            "a rounded experiment": self.experiment,
        }
        return ", ".join([self.source, *filter(doubts.get, doubts)])

    @property
    def mark(self) -> str:
        """What stands after its figure in a table."""
        return "?" if self.unconfirmed else "*" if self.unrefereed else ""

    def verdict(self, upper_bound: float) -> str:
        """Whether an upper bound is below this one, with the reason where it seems to be and is not."""
        named = f"below the bound of {self.figure} in {self.citation}"
        if self.beaten_by(upper_bound):
            return f"this is {named}"
        if not self.rounding and abs(upper_bound - self.value) < 1e-12:
            return f"this equals the bound of {self.figure} in {self.citation}"
        if self.rounding and upper_bound < self.value:
            least = trimmed(at_least(round(self.value - self.rounding, 12)))
            return f"this is not shown to be {named}: before rounding, that may have been as low as {least}"
        return f"this is not shown to be {named}"


@dataclass(frozen=True)
class Guarantee(Bound):
    """A lower bound, and so rounded down. If `independent`, it is for edges that exist independently."""

    independent: bool = False

    @property
    def figure(self) -> str:
        return trimmed(at_least(self.value)) if self.value else "none"


@dataclass(frozen=True)
class Bounds:
    """On one class of graphs: the proven guarantee, and the ratio of the hardest instance in the paper.

    `later` is a harder instance from elsewhere, and `later_guarantee` a guarantee that is yet to be refereed.
    `other_guarantees` are lower than `guarantee`, and have another source or hold more widely.
    """

    guarantee: Guarantee
    hardest: Bound | None = None
    later: Bound | None = None
    later_guarantee: Guarantee | None = None
    other_guarantees: tuple[Guarantee, ...] = ()

    @property
    def guarantees(self) -> list[Guarantee]:
        return [bound for bound in (self.guarantee, *self.other_guarantees, self.later_guarantee) if bound]

    @property
    def best_known(self) -> Bound | None:
        return self.later or self.hardest

    @property
    def instances(self) -> list[Bound]:
        """The bounds to be below, the paper's first."""
        return [bound for bound in (self.hardest, self.later) if bound]


def _mukherjee(value: float) -> Bound:
    return Bound(value, MUKHERJEE, rounding=5e-7, unrefereed=True)


MAXIMAL = Bounds(Guarantee(0.5, "any maximal matching"))
UNKNOWN = Bounds(Guarantee(0.0, "none is known on weights"))

_BIPARTITE, _GENERAL, _WEIGHTED = Guarantee(0.639, PAPER), Guarantee(0.531, PAPER), Guarantee(0.501, PAPER)
_ONE_HALF = Bounds(Guarantee(0.5, PAPER), Bound(0.5, PAPER))
_BOMB = Bound(2 / 3, f"{PAPER}, after Dyer and Frieze")
_LAYERS = Bound(0.724, f"{PAPER}, after Chan et al.", rounding=0.0005, experiment=True)
_DIMA = Bound(0.723, "DiMa (ICML 2025)", rounding=0.0005, unconfirmed=True)
_HARMONIC = Guarantee(0.698015, PENG_TANG, unrefereed=True)
_TRAPPED = replace(MAXIMAL, later=Bound(0.5, "Besser and Poloczek (arXiv 1505.04198)"))
_CHAIN = (
    Bound(0.567, f"{PAPER}, after Huang et al.", rounding=0.0005),
    Bound(0.567143, "Huang et al. (arXiv 1802.03905)", rounding=5e-7),
)
_RDO = (
    Bounds(
        _BIPARTITE,
        Bound(0.646, PAPER, rounding=0.0005, experiment=True),
        Bound(31 / 48, MUKHERJEE, unrefereed=True),
    ),
    Bounds(_GENERAL, Bound(0.625, PAPER), _mukherjee(0.594531)),
)

# By algorithm: on bipartite graphs, and on general ones.
BOUNDS: dict[str, tuple[Bounds, Bounds | None]] = {
    "rdo": _RDO,
    "mrg": (Bounds(_BIPARTITE, _BOMB, _mukherjee(0.660680)), Bounds(_GENERAL, _BOMB, _mukherjee(0.656824))),
    "ranking": (
        Bounds(
            Guarantee(0.696, f"{PAPER}, after Mahdian and Yan"),
            _LAYERS,
            _DIMA,
            _HARMONIC,
        ),
        Bounds(
            Guarantee(0.5469, "Derakhshan et al. (SODA 2026)"),
            _LAYERS,
            _DIMA,
            Guarantee(0.635, "Derakhshan and Yu (2026)", unrefereed=True),
        ),
    ),
    "franking": (
        Bounds(Guarantee(0.567143, "Huang et al. (arXiv 1810.07903)"), *_CHAIN),
        Bounds(
            Guarantee(0.521, "Huang et al. (JACM 2020)"),
            *_CHAIN,
            Guarantee(0.539, "Derakhshan and Yu (arXiv 2604.00331)", unrefereed=True),
        ),
    ),
    "irp": (_ONE_HALF, _ONE_HALF),
    "random-edge": (_ONE_HALF, _ONE_HALF),
    "weighted-greedy": (_ONE_HALF, _ONE_HALF),
    "perturbed-greedy": (replace(_RDO[0], guarantee=_WEIGHTED), replace(_RDO[1], guarantee=_WEIGHTED)),
    "one-sided-greedy": (Bounds(Guarantee(1 - 1 / math.e, f"{PAPER}, conclusion; arXiv 2002.06037")), None),
    "harmonic-ranking": (Bounds(_HARMONIC, None, _DIMA), replace(UNKNOWN, later=_DIMA)),
    "min-greedy": (_TRAPPED, _TRAPPED),
    "karp-sipser": (MAXIMAL, MAXIMAL),
}

# Online matching. With random arrivals, online Ranking is Ranking on a bipartite graph.
_KVV = "Karp, Vazirani and Vazirani (STOC 1990)"
_AGGARWAL = Guarantee(1 - 1 / math.e, "Aggarwal, Goel, Karande and Mehta (SODA 2011)")
_TRIANGLE = Bound(1 - 1 / math.e, _KVV)
_ONLINE = {
    "online-greedy": replace(MAXIMAL, later=Bound(0.5, _KVV)),
    "online-uniform": replace(MAXIMAL, later=Bound(0.5, _KVV)),
    "online-ranking": Bounds(Guarantee(1 - 1 / math.e, _KVV), later=_TRIANGLE),
    "online-ranking-random": BOUNDS["ranking"][0],
    "online-aggarwal": Bounds(_AGGARWAL, later=_TRIANGLE),
    "online-aggarwal-random": Bounds(_AGGARWAL),
    "online-huang": Bounds(Guarantee(0.6534, "Huang, Tang, Wu and Zhang (arXiv 1804.07458)")),
}
BOUNDS |= {name: (bounds, None) for name, bounds in _ONLINE.items()}

# The best algorithm has Ranking's guarantee, and its hardest instances are bounds on every algorithm.
_DARK = "Huang, Sun, Wu and Zhao (arXiv 2507.19366)"
_RANKING = [replace(bounds, hardest=None, later=None) for bounds in BOUNDS["ranking"] if bounds]
BOUNDS["best-oblivious"] = (
    replace(_RANKING[0], later=Bound(0.7961, _DARK, rounding=5e-5)),
    replace(
        _RANKING[1], hardest=Bound(19 / 24, f"{PAPER}, after Goel and Tripathi"), later=Bound(91 / 120, _DARK)
    ),
)
_COMMIT = "Costello, Tetali and Tripathi (ICALP 2012)"
_INDEPENDENT = "for independent probabilities"
BOUNDS["best-informed"] = (
    replace(
        _RANKING[0],
        other_guarantees=(Guarantee(0.641, f"as cited by {_DARK}, {_INDEPENDENT}", independent=True),),
    ),
    replace(
        _RANKING[1],
        guarantee=Guarantee(0.573, f"{_COMMIT}, {_INDEPENDENT}", independent=True),
        other_guarantees=(_RANKING[1].guarantee,),
        later=Bound(0.898, _COMMIT, rounding=0.001),
    ),
)

# The families that build an instance of the literature or derive from one, and whose that is.
CREDITS = {
    "paw": PAPER,
    "upper-triangular": "Karp, Vazirani and Vazirani",
    "bomb": "Dyer and Frieze",
    "bipartite-bomb": "Dyer and Frieze",
    "irp-bomb": f"Dyer and Frieze, as stated by {PAPER}",
    "three-layer-bomb": "Chan et al.",
    "group-chain": "Huang et al.",
    "double-bomb": PAPER,
    "perturbed-double-bomb": PAPER,
    "layered-bomb": PAPER,
    "two-hubs": MUKHERJEE,
    "paws-with-pool": MUKHERJEE,
    "hidden-bomb": "Dyer and Frieze",
    "random-bipartite": "Mastin and Jaillet (arXiv 1307.2536)",
}
# Those of them that their authors did not publish in this form, and what each is to the published instance.
DERIVED = {
    "three-layer-bomb": "reconstruction of the graph",
    "perturbed-double-bomb": "variant of the Double-Bomb",
    "layered-bomb": "variant of the Double-Bomb",
    "hidden-bomb": "variant of the bomb",
}
FORMAT_1_STARTS = ("three-layer-bomb", "irp-bomb", "double-bomb")  # what a run of format 1 may have begun at
FORMAT_1_UNSTARTED = ("rdo", "mrg")  # whose runs of that format began at none of those


def credited(family: str) -> str:
    """A family's name with whose it is. Entries store the name alone, so this holds for old ones too."""
    authors = CREDITS.get(family, "the literature")
    if family in DERIVED:
        return f"{family}, hardsearch's {DERIVED[family]} of {authors}"
    return f"{family} of {authors}"
