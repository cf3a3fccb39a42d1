"""The picture of nodes and ties."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from hardsearch.formats.escaping import whole_text
from hardsearch.views.layout import Layout, Places, arrange, faults
from hardsearch.views.outline import Outline, Tie
from hardsearch.views.scene import GREY, INK, RULE, WHITE, Box, Point, Scene, Shape, Text, text_width
from hardsearch.views.strokes import between, colour_of, descent, loop, stroke

MAX_NODES = 48
MAX_TIES = 140
ARRIVING = RULE  # the fill of a node that arrives


def lay_out(outline: Outline) -> Layout | None:
    """A place for each node of the outline, or None if there are too many nodes or ties to follow."""
    nodes = len(outline.labels)
    edges = outline.edges
    if nodes > MAX_NODES or len(edges) > MAX_TIES:
        return None
    if not outline.rungs or len(edges) < 2.5 * nodes:
        places = apart(arrange(nodes, edges))
        free = Layout.at(places, faults(places, edges)[0])
        if not outline.rungs or not Diagram(outline, free).tangled:
            return free
    places = _two_rows(outline.rungs)
    return Layout.at(places, faults(places, edges)[0], in_two_rows=True)


def apart(places: Places) -> Places:
    """With each node that lies on an earlier one moved to the nearest free spot.

    Annealing may put two hubs of a dense graph on one place, since that saves many crossings.
    """
    points = places @ [1, 1j]
    steps = np.outer(np.arange(1, len(points) + 1), np.exp(1j * np.pi * np.arange(12) / 6)).ravel()
    for v in range(1, len(points)):
        if np.abs(points[:v] - points[v]).min() < 1e-3:
            others = np.delete(points, v)
            points[v] = next(spot for spot in points[v] + steps if np.abs(others - spot).min() > 0.99)
    return np.column_stack([points.real, points.imag])


@dataclass(frozen=True)
class Diagram:
    """An outline with a place for each node."""

    outline: Outline
    layout: Layout

    @property
    def tangled(self) -> bool:
        """Whether single ties are hard to follow."""
        return self.layout.crossed > len(self.outline.edges) / 3

    @property
    def crowded(self) -> bool:
        """Whether ranks and values would be clutter on the ties, and belong in a table."""
        most = 8 if any(len(tie.value) > 6 for _, tie in self.outline.each_tie()) else 22
        return (
            self.layout.crossed > 1 or len(self.outline.edges) > most or max(map(len, self.outline.ties)) > 6
        )

    @property
    def annotated(self) -> bool:
        return not self.crowded and (self.outline.ranked or bool(self.outline.value_name))

    def scene(self) -> Scene:
        width, height = self._node_size()
        if self.layout.in_two_rows:
            scale = max(width + 7, 30.0), max(width + 7, 30.0)
        else:
            middles = (text_width(t.value, 6) + 14 * t.stepped for _, t in self.outline.each_tie())
            room = 42 + max(middles) if self.annotated else 22
            scale = max(1.4 * width, width + room), max(1.4 * height, height + room)
        points = [(x * scale[0], y * scale[1]) for x, y in self.layout.points]
        shapes = self._ties(points, (width + height) / 4)
        if self.annotated:
            shapes += self._annotations(points, width, height)
        for v, point in enumerate(points):
            shapes += self._node(v, point, width, height)
        return Scene.around(shapes, 1.5)

    def thumbnail(self) -> Scene:
        """The shape alone, without text."""
        spacing = 16 if self.layout.in_two_rows else 22
        points = [(x * spacing, y * spacing) for x, y in self.layout.points]
        radius = 1.2 if self.outline.counts else 3.5
        dots = [Box(x, y, 7, 7, radius, fill=INK) for x, y in points]
        return Scene.around([*self._ties(points, 4.5), *dots], 4)

    def _node_size(self) -> Point:
        width = max(text_width(label, 8) for label in self.outline.labels) + 6
        if self.outline.counts is None:
            return max(width, 15), 15
        return max(width, 21, max(text_width(whole_text(count), 6) for count in self.outline.counts) + 5), 20

    def _node(self, v: int, point: Point, width: float, height: float) -> list[Shape]:
        (x, y), label = point, self.outline.labels[v]
        fill = ARRIVING if v in self.outline.online else WHITE
        if self.outline.counts is None:
            width = max(height, text_width(label, 8) + 6)
            return [Box(x, y, width, height, height / 2, fill, INK), Text(x, y, label, 8)]
        if not self.outline.counts[v]:  # the rest of a chain
            return [Box(x, y, width, height, 3.5, colour=GREY), Text(x, y - 2, label, 8)]
        count = Text(x, y + 5, whole_text(self.outline.counts[v]), 6, GREY)
        return [Box(x, y, width, height, 3.5, fill, INK), Text(x, y - 3.6, label, 8), count]

    def _ties(self, points: list[Point], radius: float) -> list[Shape]:
        shapes: list[Shape] = []
        for v, tie in sorted(self.outline.each_tie(), key=lambda end: (end[1].matched, not end[1].banded)):
            if v == tie.to:
                shapes.append(loop(tie, self._aside(points, v, 1.4 * radius), 0.8 * radius))
            else:
                shapes += stroke(tie, points[v], points[tie.to])
        return shapes

    def _aside(self, points: list[Point], v: int, distance: float) -> Point:
        """The point at this distance from node v that is farthest from its ties and from other nodes."""
        x, y = points[v]
        taken = [point for u, point in enumerate(points) if u != v]
        for tie in self.outline.ties[v]:
            if tie.to != v:
                taken.append(between((x, y), points[tie.to], distance / math.dist((x, y), points[tie.to])))
        angles = [math.tau * (step - 3) / 12 for step in range(12)]
        ring = [(x + distance * math.cos(a), y + distance * math.sin(a)) for a in angles]
        return max(ring, key=lambda p: round(min((math.dist(p, q) for q in taken), default=0), 3))

    def _annotations(self, points: list[Point], width: float, height: float) -> list[Shape]:
        """Each node's rank of a tie, at its own end, and the tie's value in the middle."""
        shapes: list[Shape] = []
        for v, row in enumerate(self.outline.shown):
            for rank, tie in enumerate(row, 1):
                if tie.to == v:
                    ring = self._aside(points, v, reach := 0.35 * (width + height))  # as `_ties` has it
                    near = between(points[v], ring, 0.55 * (width + height) / reach)
                    middle = between(points[v], ring, (0.55 * (width + height) + 11) / reach)
                else:
                    dx, dy = (abs(a - b) + 1e-9 for a, b in zip(points[v], points[tie.to], strict=True))
                    border = min(width / 2 / dx, height / 2 / dy)
                    if self.outline.counts is None and width == height:
                        border = height / 2 / math.hypot(dx, dy)
                    near = between(points[v], points[tie.to], border + 7.5 / math.hypot(dx, dy))
                    middle = between(points[v], points[tie.to], 0.5)
                    middle = middle[0], middle[1] - 9 * tie.stepped
                if self.outline.ranked and (len(row) > 1 or tie.descending):
                    shapes += _rank(tie, rank, *near)
                if tie.value and v <= tie.to:
                    shapes.append(Box(*middle, text_width(tie.value, 6) + 3, 8, 2, colour=GREY, line=0.3))
                    shapes.append(Text(*middle, tie.value, 6))
        return shapes


def _rank(tie: Tie, rank: int, x: float, y: float) -> list[Shape]:
    colour = INK if colour_of(tie) == GREY else colour_of(tie)
    if not tie.descending:
        return [Box(x, y, 7.5, 7.5, 3.75, WHITE), Text(x, y, str(rank), 6, colour)]
    return [Box(x, y, 11, 7.5, 3, WHITE), Text(x - 2.3, y, str(rank), 6, colour), descent(x + 2.3, y, colour)]


def _two_rows(rungs: list[tuple[int, int]]) -> Places:
    """The two sides in two rows, with the matching upright. No tie can pass through a node."""
    places = np.zeros((2 * len(rungs), 2))
    for column, (top, bottom) in enumerate(rungs):
        places[top], places[bottom] = (column, 0), (column, 1.8 + len(rungs) / 5)
    return places
