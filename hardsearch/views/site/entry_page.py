"""An entry's folder: its page, its thumbnail and its downloads."""

import math
from typing import NamedTuple

from hardsearch.algorithms import Algorithm, get_algorithm
from hardsearch.errors import TooLargeError
from hardsearch.instances import Blueprint, Instance, sparsity
from hardsearch.rules import (
    Knots,
    PerturbedWeights,
)
from hardsearch.views.backends import to_svg
from hardsearch.views.curves import CLOCKS, COLOURS
from hardsearch.views.drawing import pictures
from hardsearch.views.inline_drawing import InlineDrawing, inline_drawing
from hardsearch.views.measures import NOT_INSTANT, Losses, Other
from hardsearch.views.outline import LONGEST_LABEL
from hardsearch.views.page_cache import remembered
from hardsearch.views.pages import render
from hardsearch.views.site.axes import Axis, linear_axis
from hardsearch.views.site.claims import claim_of
from hardsearch.views.site.commands import commands_for
from hardsearch.views.site.downloads import PACKED, Download, downloads_of, packed
from hardsearch.views.site.records import Row
from hardsearch.views.surveys import Survey, survey
from hardsearch.views.words import describe_result
from hardsearch.zoo.entry import Entry
from hardsearch.zoo.sources import algorithm_to_draw, built_in_algorithm


class Surroundings(NamedTuple):
    """What a page tells of the rest of the zoo. `records` are those of the entry's algorithm."""

    parent: Entry | None
    children: list[Entry]
    records: list[Row]
    zoo_flag: str | None


class Shape(NamedTuple):
    """The largest degree and the girth, and what they come to as a proved blueprint grows.

    The girth is None where it would take too long to find.
    """

    degree: int
    girth: float | None
    lasting_degree: float = math.inf
    lasting_girth: float = 3


class Parts(NamedTuple):
    """What follows from the entry alone, whatever zoo it is in."""

    drawing: InlineDrawing
    thumbnail: bytes
    shape: Shape
    words: list[str]
    losses: Losses | None
    others: tuple[Other, ...]
    downloads: list[Download]
    packed: bytes


class Curves(NamedTuple):
    """The function g of the paper, and the entry's `own` if it has one."""

    papers: Knots
    own: Knots | None
    ranks: Axis
    values: Axis


def parts_of(entry: Entry, known: Survey | None, is_curated: bool) -> Parts:
    text = entry.to_json()
    return remembered(lambda: _parts(entry, text, survey(entry, known), is_curated), text, known, is_curated)


def entry_files(entry: Entry, parts: Parts, around: Surroundings) -> dict[str, bytes]:
    """The files of the entry's folder, by name."""
    algorithm = built_in_algorithm(entry)
    page = render(
        "entry.html",
        root="../../",
        entry=entry,
        algorithm=algorithm,
        claim=claim_of(entry),
        parts=parts,
        clocks=CLOCKS,
        colours=COLOURS,
        unit_axis=linear_axis([0, 1]),
        around=around,
        curves=_curves(algorithm),
        has_long_names=_has_long_names(entry.instance),
        commands=commands_for(entry, algorithm, [download.format for download in parts.downloads]),
    )
    files = {"index.html": page.encode(), "thumbnail.svg": parts.thumbnail, PACKED: parts.packed}
    return files | {download.name: download.content for download in parts.downloads}


def _parts(entry: Entry, text: str, surveyed: Survey, is_curated: bool) -> Parts:
    algorithm = built_in_algorithm(entry)
    figure, thumbnail, pieces = pictures(entry.instance, algorithm_to_draw(entry), layout=surveyed.layout)
    downloads = downloads_of(entry, text, algorithm, figure, surveyed.layout, is_curated)
    return Parts(
        drawing=inline_drawing(pieces),
        thumbnail=to_svg(thumbnail).encode(),
        shape=_shape(entry),
        words=describe_result(entry.instance, entry.result, entry.sought),
        losses=surveyed.losses,
        others=tuple(other for other in surveyed.others if other.skipped != NOT_INSTANT),
        downloads=downloads,
        packed=packed(downloads),
    )


def _shape(entry: Entry) -> Shape:
    instance = entry.instance
    try:
        shape = Shape(sparsity.largest_degree(instance), sparsity.girth(instance))
    except TooLargeError:
        shape = Shape(sparsity.largest_degree(instance), None)
    if entry.proved and isinstance(instance, Blueprint):
        return Shape(*shape[:2], sparsity.lasting_degree(instance), sparsity.lasting_girth(instance))
    return shape


def _has_long_names(instance: Instance) -> bool:
    """Whether a drawing cuts one of them."""
    names = instance.index if isinstance(instance, Blueprint) else instance.labels
    return max(map(len, names)) > LONGEST_LABEL


def _curves(algorithm: Algorithm | None) -> Curves | None:
    """None for an algorithm that has no g."""
    if not (algorithm and isinstance(usual := get_algorithm(algorithm.name).rule, PerturbedWeights)):
        return None
    papers = usual.g or tuple((k / 20, math.exp(k / 20 - 1)) for k in range(21))  # no knots stand for this
    values = linear_axis(value for _, value in (*papers, *(algorithm.g or ())))
    return Curves(papers, algorithm.g, linear_axis([0, 1]), values)
