"""The built-in families, and the algorithms with their published bounds and the zoo's best."""

from dataclasses import dataclass
from typing import Any

from hardsearch.algorithms import NAMES, get_algorithm
from hardsearch.algorithms.arrivals import Arrivals, arrivals_of
from hardsearch.instances.families import FAMILIES, Family
from hardsearch.zoo.sources import ZooLike
from hardsearch.zoo.standings import Standing, standing
from hardsearch.zoo.store import as_zoo


@dataclass(frozen=True)
class AlgorithmSummary:
    """`uses` is what the adversary chooses. `general` is None for an algorithm on bipartite graphs alone.

    `arrivals` is set for an online rule.
    """

    name: str
    summary: str
    uses: tuple[str, ...]
    bipartite: Standing
    general: Standing | None
    arrivals: Arrivals | None = None

    def to_dict(self) -> dict[str, Any]:
        classes = {"bipartite": self.bipartite.to_dict(), "general": self.general and self.general.to_dict()}
        return {
            "name": self.name,
            "summary": self.summary,
            "uses": self.uses,
            "arrivals": self.arrivals,
            **classes,
        }


def list_families() -> list[Family]:
    """List the built-in families. A family is a function from parameters to an instance.

    Returns
    -------
    list of Family
        Each has a `name`, which serves as a `source`, a `summary` and `parameters`. A parameter has a `name`,
        a `default`, a meaning in `about`, and what a search tries: `choices`, or else `low` to `high`.
        Calling a family with its parameters as keywords builds the instance.

    Examples
    --------
    >>> import hardsearch
    >>> families = {family.name: family for family in hardsearch.list_families()}
    >>> [parameter.name for parameter in families["bomb"].parameters]
    ['n', 'prefers']
    >>> families["bomb"](n=10).vertices
    20
    """
    return list(FAMILIES.values())


def list_algorithms(*, zoo: ZooLike = None) -> list[AlgorithmSummary]:
    """List the built-in algorithms, each with its published bounds and its hardest instances in the zoo.

    Parameters
    ----------
    zoo : str, path or Zoo, optional
        The folder of stored results to read. By default, ./instance_zoo and the entries in the package.

    Returns
    -------
    list of AlgorithmSummary
        Each has a `name`, a `summary`, and in `uses` what it reads of an instance: "preferences", "order" or
        "weights". `bipartite` and `general` say what is known on those graphs: the published `guarantee`, the
        paper's upper bound `hardest`, the lowest published one `best_known`, and the zoo's entries with the
        lowest upper bound, `best`, and the lowest proved limit, `proved`. Any of those may be None, and
        `general` is None for an algorithm that needs a bipartite graph.

    Examples
    --------
    >>> import hardsearch
    >>> rdo = next(one for one in hardsearch.list_algorithms() if one.name == "rdo")
    >>> rdo.uses, rdo.bipartite.guarantee.value, rdo.general.guarantee.value
    (('preferences',), 0.639, 0.531)
    """
    entries = as_zoo(zoo).entries()
    summaries = []
    for algorithm in map(get_algorithm, NAMES):
        uses = tuple(w for w in ("preferences", "order", "weights") if getattr(algorithm.uses, w))
        general = None if algorithm.bipartite_only else standing(algorithm, False, entries)
        summaries.append(
            AlgorithmSummary(
                algorithm.name,
                algorithm.summary,
                uses,
                standing(algorithm, True, entries),
                general,
                arrivals_of(algorithm),
            )
        )
    return summaries
