"""How each kind of tie looks, in the diagram, the tables and the legend alike."""

import math

from hardsearch.instances.links import BLOCK_JOIN
from hardsearch.views.outline import Tie
from hardsearch.views.scene import BLUE, GREEN, GREY, RED, Line, Point, Shape


def colour_of(tie: Tie) -> str:
    return RED if tie.matched else BLUE if tie.banded else GREEN if tie.stepped else GREY


def stroke(tie: Tie, start: Point, end: Point) -> list[Shape]:
    """A join is a pale band, broken if it has blocks.

    A staircase is an arrow, from the end whose vertex i sees all j >= i.
    """
    colour = colour_of(tie)
    if tie.banded:
        return [Line((start, end), colour, 2.6, opacity=0.42, dashed=tie.pattern is BLOCK_JOIN)]
    line = Line((start, end), colour, 2.0 if tie.matched else 0.8, dashed=tie.uncertain or tie.stepped)
    if tie.pattern and tie.stepped:
        return [line, _arrowhead(start, end, colour) if tie.pattern.later else _arrowhead(end, start, colour)]
    return [line]


def loop(tie: Tie, centre: Point, radius: float) -> Line:
    """The join of a type to itself."""
    angles = [math.tau * step / 36 for step in range(37)]
    ring = tuple((centre[0] + radius * math.cos(a), centre[1] + radius * math.sin(a)) for a in angles)
    return Line(ring, colour_of(tie), 2.6, opacity=0.42, dashed=tie.pattern is BLOCK_JOIN)


def descent(x: float, y: float, colour: str) -> Line:
    """The mark for "from the highest index"."""
    return Line(((x - 2, y - 1.7), (x + 2, y - 1.7), (x, y + 2)), colour, filled=True)


def between(start: Point, end: Point, share: float) -> Point:
    return start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1])


def _arrowhead(start: Point, end: Point, colour: str) -> Line:
    x, y = between(start, end, 0.5)
    dx, dy = (4 * (b - a) / math.dist(start, end) for a, b in zip(start, end, strict=True))
    corners = (x + dx, y + dy), (x - dx - dy, y - dy + dx), (x - dx + dy, y - dy - dx)
    return Line(corners, colour, filled=True)
