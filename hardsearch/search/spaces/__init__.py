"""The search spaces, and which of them a run uses."""

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.errors import InputError, TooLargeError
from hardsearch.evaluation import limit
from hardsearch.evaluation.fluid_states import KIND, PAIR
from hardsearch.instances import Blueprint, Instance
from hardsearch.instances.families import FAMILIES, Family
from hardsearch.search.local import small
from hardsearch.search.local.genome import Genome, encode
from hardsearch.search.settings import Settings
from hardsearch.search.spaces.families import FamilySpace
from hardsearch.search.spaces.lists import ListsSpace
from hardsearch.search.spaces.space import Space
from hardsearch.search.spaces.structures import MAX_PAIRS, StructureSpace

__all__ = ["FamilySpace", "Space", "spaces_for"]

MAX_LIST_EDGES = 1_000_000
PUBLISHED = ("three-layer-bomb", "irp-bomb", "double-bomb")


def spaces_for(
    settings: Settings, algorithm: Algorithm, family: Family | None, start: Instance | None
) -> list[Space]:
    """The spaces that fit the settings."""
    if family is not None:
        return [FamilySpace(family, algorithm, settings)]
    if start is not None:
        return _around(start, algorithm, settings)
    # Noise-free scores find the published instances in a second, and sampled ones need the head start.
    published = () if algorithm.name in limit.WITH_GADGETS else PUBLISHED
    given = [genome for name in published if (genome := encode(FAMILIES[name](), algorithm))]
    graphs: list[Space] = [StructureSpace("graph", algorithm, settings, [])]
    return graphs + _copies(algorithm, settings, given)


def _copies(algorithm: Algorithm, settings: Settings, given: list[Genome]) -> list[Space]:
    if (settings.max_vertices or 10**9) <= small.MAX_VERTICES:
        return []
    plain = [genome for genome in given if (genome.links[KIND] == PAIR).sum() == genome.types]
    spaces: list[Space] = [StructureSpace("gadget", algorithm, settings, given)]
    if plain or settings.start is None:
        spaces.insert(0, StructureSpace("blueprint", algorithm, settings, plain))
    return spaces


def _around(start: Instance, algorithm: Algorithm, settings: Settings) -> list[Space]:
    if settings.graphs == "bipartite" and not start.bipartite:
        raise InputError(
            "the search is for bipartite graphs, and the instance that it starts from is not one"
        )
    if start.vertices > (settings.max_vertices or start.vertices):
        raise InputError(f"the starting instance has {start.vertices:,} vertices, more than --max-vertices")
    is_small = start.vertices <= small.MAX_VERTICES
    fits = is_small or (isinstance(start, Blueprint) and len(start.types) <= 2 * MAX_PAIRS)
    if (
        fits
        and not settings.fixed_graph
        and (genome := encode(start.expand() if is_small else start, algorithm))
    ):
        graphs: list[Space] = [StructureSpace("graph", algorithm, settings, [genome])] if is_small else []
        return graphs + _copies(algorithm, settings, [genome])
    if start.edges > MAX_LIST_EDGES:
        raise TooLargeError(
            f"this search changes explicit lists, and {start.edges:,} edges are past its limit of "
            f"{MAX_LIST_EDGES:,}; a blueprint can be made smaller with --param scale=F"
        )
    return [ListsSpace(start.expand(), algorithm, settings)]
