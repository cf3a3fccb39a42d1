"""The search spaces, and which of them a run uses."""

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.errors import InputError, TooLargeError
from hardsearch.evaluation.limit import takes_gadgets
from hardsearch.instances import Blueprint, Instance
from hardsearch.instances.families import FAMILIES, Family
from hardsearch.search.local import small
from hardsearch.search.local.annealing import MAX_TYPES
from hardsearch.search.local.genome import KIND, PAIR, Genome, encode
from hardsearch.search.settings import Settings
from hardsearch.search.spaces.families import FamilySpace
from hardsearch.search.spaces.lists import ListsSpace
from hardsearch.search.spaces.members import any_member, small_members
from hardsearch.search.spaces.scoring import scoring_for
from hardsearch.search.spaces.space import Space
from hardsearch.search.spaces.structures import StructureSpace
from hardsearch.zoo.classes import GraphClass, graph_class

__all__ = ["FamilySpace", "Space", "spaces_for"]

MAX_LIST_EDGES = 1_000_000


def spaces_for(
    settings: Settings,
    algorithm: Algorithm,
    family: Family | None,
    start: Instance | None,
    within: GraphClass | None = None,
) -> list[Space]:
    """The spaces that fit the settings. `within` is their class, with the user's test if it has one."""
    within = within or graph_class(settings.graphs, settings.max_degree, settings.girth)
    if family is not None:
        return [FamilySpace(family, algorithm, settings, within)]
    if start is not None:
        return _around(start, algorithm, settings, within)
    most = settings.max_vertices or 10**9
    members = small_members(within, algorithm, most) if within.test else []
    if within.test and not members:
        return [ListsSpace(any_member(within, most), algorithm, settings, within)]
    published = algorithm.starts if within.takes_joins else ()
    given = {name: genome for name in published if (genome := encode(FAMILIES[name](), algorithm))}
    graphs: list[Space] = [StructureSpace("graph", algorithm, settings, within, {}, members)]
    return graphs + _copies(algorithm, settings, within, given)


def _copies(
    algorithm: Algorithm, settings: Settings, within: GraphClass, given: dict[str, Genome]
) -> list[Space]:
    """The spaces of large instances, which are many copies of a few vertices."""
    if (settings.max_vertices or 10**9) <= small.MAX_VERTICES:
        return []
    if not within.takes_joins:
        return [StructureSpace("tiled", algorithm, settings, within, given)]
    plain = {name: g for name, g in given.items() if (g.links[KIND] == PAIR).sum() == g.types}
    spaces: list[Space] = [StructureSpace("gadget", algorithm, settings, within, given)]
    if plain or settings.start is None:
        spaces.insert(0, StructureSpace("blueprint", algorithm, settings, within, plain))
    folds = takes_gadgets(algorithm) and scoring_for("folded", algorithm, settings).method == "limit"
    if folds and settings.graphs == "bipartite" and settings.start is None and (settings.max_types or 4) >= 4:
        spaces.insert(0, StructureSpace("folded", algorithm, settings, within, {}))
    return spaces


def _around(start: Instance, algorithm: Algorithm, settings: Settings, within: GraphClass) -> list[Space]:
    within.check(start, "the instance that the search starts from")
    if start.vertices > (settings.max_vertices or start.vertices):
        raise InputError(f"the starting instance has {start.vertices:,} vertices, more than --max-vertices")
    is_small = start.vertices <= small.MAX_VERTICES
    fits = is_small or (within.takes_joins and isinstance(start, Blueprint) and len(start.types) <= MAX_TYPES)
    densities = scoring_for("blueprint", algorithm, settings).densities
    if fits and not settings.fixed_graph:
        if genome := encode(
            start.expand() if is_small else start, algorithm, densities.top and densities.base
        ):
            given = {"": genome}  # the run's settings name it
            graphs: list[Space] = [StructureSpace("graph", algorithm, settings, within, given, [genome])]
            return graphs * is_small + _copies(algorithm, settings, within, given)
    if settings.limit or settings.max_types:
        raise InputError(
            f"--limit and --max-types can start only from a blueprint of at most {MAX_TYPES} types, with "
            "joins and a perfect matching of pair links, or from a small graph with a perfect matching"
        )
    if start.edges > MAX_LIST_EDGES:
        raise TooLargeError(
            f"this search changes explicit lists, and {start.edges:,} edges are past its limit of "
            f"{MAX_LIST_EDGES:,}; a blueprint can be made smaller with --param scale=F"
        )
    return [ListsSpace(start.expand(), algorithm, settings, within)]
