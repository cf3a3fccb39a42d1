"""The instances on a run's page: its entries in the zoo, and then its best finds that are not archived."""

import os
import shlex
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from hardsearch.algorithms import Algorithm
from hardsearch.instances import Instance
from hardsearch.runs.findings import Finding
from hardsearch.search.history.reading import Run
from hardsearch.search.outcome import Find
from hardsearch.views.drawing import pictures
from hardsearch.views.inline_drawing import InlineDrawing, inline_drawing
from hardsearch.zoo.store import DEFAULT_FOLDER, curated_folder

MOST_DRAWN = 12  # entries
FINDS = 5  # finds fill the page up to so many cards


class Card(NamedTuple):
    """An entry has an `id`, and `file` links to it where the zoo is at hand. Its figures are the `finding`.

    `find` is what the search itself had, before any shrinking.
    """

    id: str | None = None
    finding: Finding | None = None
    find: Find | None = None
    drawing: InlineDrawing | None = None
    file: str | None = None
    commands: tuple[str, ...] = ()


def cards_of(run: Run, finds: list[Find], algorithm: Algorithm | None, folder: Path) -> list[Card]:
    """A card for each instance on a run's page, which is written in `folder`. The best find always has
    one."""

    def drawn(instance: Instance) -> InlineDrawing:
        return inline_drawing(pictures(instance, algorithm).pieces)

    cards: list[Card] = []
    left = {find.trial: find for find in finds}
    for id, finding in run.findings.items():
        find = left.pop(finding.trial, None) if finding and finding.trial is not None else None
        file, entry = run.entry(id) or (None, None)
        instance = entry.instance if entry else find.instance if find else None
        drawing = drawn(instance) if instance is not None and len(cards) < MOST_DRAWN else None
        link = quote(os.fsencode(os.path.relpath(file.resolve(), folder.resolve()))) if file else None
        cards.append(Card(id, finding, find, drawing, link, _commands(run, id, finding)))
    is_ahead = run.confirmed is None
    others = list(left.values())[: max(FINDS - len(cards), is_ahead)]
    return cards + [Card(find=find, drawing=drawn(find.instance)) for find in others]


def _commands(run: Run, id: str, finding: Finding | None) -> tuple[str, ...]:
    zoo = finding.zoo if finding else run.options.zoo
    is_default = zoo is None or Path(zoo) in (DEFAULT_FOLDER.absolute(), curated_folder())
    where = "" if is_default else f" --zoo {shlex.quote(str(zoo))}"
    return f"hardsearch zoo show {id}{where}", f"hardsearch rerun {id}{run.options.code_flags}{where}"
