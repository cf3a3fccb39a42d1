"""The slow part of an entry's page: its layout and its quick estimates.

Those of the curated entries ship with them, so that browsing the curated zoo compiles and samples nothing.
"""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from pydantic import TypeAdapter, ValidationError

from hardsearch.views.drawing import layout_of
from hardsearch.views.layout import Layout
from hardsearch.views.measures import Losses, Other, losses, other_algorithms
from hardsearch.zoo.entry import Entry
from hardsearch.zoo.sources import algorithm_to_draw, built_in_algorithm
from hardsearch.zoo.store import INDEX

SURVEYS = f"{INDEX}/surveys.jsonl"


class Survey(NamedTuple):
    """An entry's layout, its losses, and the other algorithms' ratios on it. All follow from the entry's id.

    There are no `losses` for the user's own algorithm.
    """

    layout: Layout | None
    losses: Losses | None
    others: tuple[Other, ...]


_LINE = TypeAdapter(tuple[str, Survey])


def survey(entry: Entry, known: Survey | None = None) -> Survey:
    """Measure an entry's survey. If one is already `known`, only add the algorithms that it lacks."""
    if known:
        return known._replace(others=other_algorithms(entry, known.others))
    algorithm = built_in_algorithm(entry)
    lost = losses(entry.instance, algorithm) if algorithm else None
    return Survey(layout_of(entry.instance, algorithm_to_draw(entry)), lost, other_algorithms(entry))


def read_surveys(folder: Path) -> dict[str, Survey]:
    """The stored surveys, by entry id. One that is missing or damaged only costs the time to make it
    again."""
    surveys = []
    with suppress(OSError):
        for line in (folder / SURVEYS).read_bytes().splitlines():
            with suppress(ValidationError):
                surveys.append(_LINE.validate_json(line))
    return dict(surveys)


def surveys_text(surveys: Mapping[str, Survey]) -> str:
    return "".join(_LINE.dump_json((id, surveys[id])).decode() + "\n" for id in sorted(surveys))
