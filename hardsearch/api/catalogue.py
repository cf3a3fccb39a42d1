"""The built-in families, and the algorithms with their published bounds and the zoo's best."""

from dataclasses import asdict, dataclass
from typing import Any

from hardsearch.algorithms import NAMES, get_algorithm
from hardsearch.algorithms.algorithm import Bound, Bounds
from hardsearch.instances.families import FAMILIES, Family
from hardsearch.zoo.entry import Entry
from hardsearch.zoo.sources import ZooLike
from hardsearch.zoo.store import as_zoo


@dataclass(frozen=True)
class Standing:
    """On one class of graphs: the proven guarantee, the hardest published instance and the zoo's."""

    guarantee: Bound
    hardest: Bound | None
    best: Entry | None

    def to_dict(self) -> dict[str, Any]:
        return {
            "guarantee": asdict(self.guarantee),
            "hardest": self.hardest and asdict(self.hardest),
            "best": self.best and self.best.to_dict(),
        }


@dataclass(frozen=True)
class AlgorithmSummary:
    """`uses` is what the adversary chooses. `general` is None for an algorithm on bipartite graphs alone."""

    name: str
    summary: str
    uses: tuple[str, ...]
    bipartite: Standing
    general: Standing | None

    def to_dict(self) -> dict[str, Any]:
        classes = {"bipartite": self.bipartite.to_dict(), "general": self.general and self.general.to_dict()}
        return {"name": self.name, "summary": self.summary, "uses": self.uses, **classes}


def list_families() -> list[Family]:
    """The built-in families. Each has a `name`, a `summary` and `parameters`, and builds when called."""
    return list(FAMILIES.values())


def list_algorithms(*, zoo: ZooLike = None) -> list[AlgorithmSummary]:
    """The built-in algorithms. A bipartite entry counts for general graphs too, as it is one."""
    # The published bounds are for the paper's g, and for edges that are sure to exist.
    entries = [e for e in as_zoo(zoo).entries() if e.result.g is None and not e.instance.stochastic]
    summaries = []
    for algorithm in map(get_algorithm, NAMES):
        own = [entry for entry in entries if entry.result.algorithm == algorithm.name]
        uses = tuple(w for w in ("preferences", "order", "weights") if getattr(algorithm, f"uses_{w}"))
        bipartite = _standing(algorithm.bipartite, [entry for entry in own if entry.result.bipartite])
        general = _standing(algorithm.general, own) if algorithm.general else None
        summaries.append(AlgorithmSummary(algorithm.name, algorithm.summary, uses, bipartite, general))
    return summaries


def _standing(bounds: Bounds, entries: list[Entry]) -> Standing:
    """The best entry is the one with the lowest upper bound, so that a lucky few samples never lead."""
    best = min(entries, key=lambda entry: entry.result.upper_bound or entry.result.ratio, default=None)
    return Standing(bounds.guarantee, bounds.hardest, best)
