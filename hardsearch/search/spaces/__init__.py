"""The kinds of search space. To add one, subclass `space.Space` and list it here."""

from hardsearch.errors import InputError
from hardsearch.search.space import Question, Space
from hardsearch.search.spaces.chances import ChancesSpace
from hardsearch.search.spaces.families import FamilySpace
from hardsearch.search.spaces.fixed_blueprint import OrdersSpace
from hardsearch.search.spaces.hidden_graphs import HiddenSpace
from hardsearch.search.spaces.lists import ListsSpace
from hardsearch.search.spaces.small_graphs import SmallGraphSpace
from hardsearch.search.spaces.structures import StructureSpace

# The first kind that has spaces for a question gets the search.
SPACES: list[type[Space]] = [
    FamilySpace,
    SmallGraphSpace,
    ChancesSpace,
    HiddenSpace,
    OrdersSpace,
    StructureSpace,
    ListsSpace,
]


def spaces_for(question: Question) -> list[Space]:
    objective, _, start = question
    if start is not None:
        objective.within.check(start, "the instance that the search starts from")
        if start.vertices > (objective.options.max_vertices or start.vertices):
            raise InputError(
                f"the starting instance has {start.vertices:,} vertices, more than --max-vertices"
            )
    return next(filter(None, (kind.for_question(question) for kind in SPACES)))
