"""An instance as a figure: its diagram, the tables that a crowded one needs, and a legend.

- A sparse instance of up to 22 edges or links is nodes and lines, with the ranks on the lines.
- Up to 48 vertices or types and 140 edges or links, the lines get a table of preferences or, if tangled, a
  matrix. With two perfectly matched sides, a tangled one is two rows and the matrix of one side against the
  other.
- A denser one of that size is the matrix and the table alone.
- Up to 300 vertices and 600 edges, it is dots and lines without labels.
- A longer chain of types shows those nearest to the first, and the density of all the links.
- Anything larger is the density of its adjacency matrix.

A label that is too long is cut, and ends with its node's number. In PDF and TikZ, a character that the font
lacks appears as its code point, such as U+4E2D.
"""

from typing import NamedTuple

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.errors import unknown
from hardsearch.instances import Blueprint, Instance
from hardsearch.views.backends import in_latex_font, to_svg, to_tikz
from hardsearch.views.diagram import MAX_NODES, Diagram, lay_out
from hardsearch.views.excerpt import nearest_types
from hardsearch.views.layout import Layout
from hardsearch.views.legend import caption, decision_order, legend
from hardsearch.views.outline import REST, Outline, as_drawn, outline_of
from hardsearch.views.overview import overview, spread_out
from hardsearch.views.scene import InFont, Scene, flow
from hardsearch.views.tables import preference_table, tie_matrix

FORMATS = ("svg", "pdf", "tikz")
WIDTH = 468.0  # the text of a letter page with one-inch margins
GAP = 20.0
EXCERPT, MAX_LEAVING = 12, 8  # the types that are drawn of a chain, and their links to the rest


class Pieces(NamedTuple):
    """What a figure is set from, for a page to wrap to its own width. A panel may have a line of words."""

    panels: list[tuple[Scene, str]]
    order: list[Scene]
    keys: list[Scene]


class Pictures(NamedTuple):
    figure: Scene
    thumbnail: Scene
    pieces: Pieces


def draw(
    instance: Instance, format: str, *, algorithm: Algorithm | None = None, layout: Layout | None = None
) -> str | bytes:
    """The figure as `svg`, `tikz` or (in bytes) `pdf`. It leaves out what `algorithm` does not use."""
    if format not in FORMATS:
        raise unknown("format of drawing", format, FORMATS)
    in_font: InFont = in_latex_font if format == "tikz" else bool
    if format == "pdf":
        from hardsearch.views.pdf import in_pdf_font

        in_font = in_pdf_font
    return in_format(pictures(instance, algorithm, in_font, layout)[0], format)


def in_format(figure: Scene, format: str) -> str | bytes:
    if format == "pdf":
        from hardsearch.views.pdf import to_pdf

        return to_pdf(figure)
    return to_tikz(figure) if format == "tikz" else to_svg(figure)


def layout_of(instance: Instance, algorithm: Algorithm | None = None) -> Layout | None:
    """The slow part of a figure, which a caller may keep. None, at once, for a figure that needs none."""
    if outline := _outline(instance, algorithm, bool):
        return lay_out(outline)
    return None if isinstance(instance, Blueprint) else spread_out(instance)


def pictures(
    instance: Instance,
    algorithm: Algorithm | None = None,
    in_font: InFont = bool,
    layout: Layout | None = None,
) -> Pictures:
    instance = as_drawn(instance, algorithm)
    outline = _outline(instance, algorithm, in_font)
    layout = layout or layout_of(instance, algorithm)
    if outline and not outline.partial:
        return _labelled(outline, layout)
    weighted = instance.weighted and (not algorithm or algorithm.uses_weights)
    picture, words = overview(instance, weighted, layout)
    if instance.has_arrivals:
        words += "; one side arrives"
    below = caption(words)
    parts = [picture, below]
    thumbnail = picture
    pieces = Pieces([(picture, words)], [], [])
    if outline:
        start, thumbnail, near = _labelled(outline, layout)
        title = f"The {len(outline.shown)} types nearest to {outline.labels[0]}; {REST} stands for any other"
        parts = [caption(title), start, *parts]
        (first, _), *others = near.panels
        pieces = near._replace(panels=[(first, title), *others, *pieces.panels])
    figure = _stacked(parts)
    figure.width = max(figure.width, 1.2 * below.width)  # a browser's font may be wider
    return Pictures(figure, thumbnail, pieces)


def _outline(instance: Instance, algorithm: Algorithm | None, in_font: InFont) -> Outline | None:
    """Of all of a small instance, or of the start of a chain: a part that few links lead out of."""
    nodes = len(instance.types) if isinstance(instance, Blueprint) else instance.vertices
    if nodes <= MAX_NODES:
        return outline_of(instance, algorithm, in_font)
    if not isinstance(instance, Blueprint):
        return None
    near = nearest_types(instance, EXCERPT)
    leaving = [instance.index[link.to] not in near for a in near for link in instance.types[a].links]
    if not leaving or sum(leaving) > MAX_LEAVING:
        return None
    return outline_of(instance, algorithm, in_font).part(near)


def _labelled(outline: Outline, layout: Layout | None) -> Pictures:
    diagram = Diagram(outline, layout) if layout else None
    crowded = diagram is None or diagram.crowded
    listed = crowded and (outline.ranked or bool(outline.value_name))
    panels = [diagram.scene()] if diagram else []
    if diagram is None or diagram.layout.in_two_rows or (diagram.tangled and not listed):
        panels.append(tie_matrix(outline))
    width = max(WIDTH, *(panel.width for panel in panels))
    if listed:
        panels.append(_fitted_table(outline, panels[-1], width))
    parts = [flow(panels, width, (GAP, 12))]
    width = max(parts[0].width, 260)
    if order := decision_order(outline) if outline.order or outline.weights else []:
        parts.append(flow(order, width, (2, 2), align=0))
    keys = legend(outline, annotated=not crowded, listed=listed, diagram=diagram is not None)
    parts.append(flow(keys, width, (12, 3)))
    pieces = Pieces([(panel, "") for panel in panels], order, keys)
    return Pictures(_stacked(parts), diagram.thumbnail() if diagram else panels[0], pieces)


def _fitted_table(outline: Outline, neighbour: Scene, width: float) -> Scene:
    """The table that fits beside the last panel, or else one that spreads out under it."""
    beside = preference_table(outline, width, neighbour.height + 30)
    if beside.width > width - neighbour.width - GAP:
        beside = preference_table(outline, width, 2 * neighbour.height)
    return beside if beside.width <= width - neighbour.width - GAP else preference_table(outline, width, 60)


def _stacked(parts: list[Scene]) -> Scene:
    return Scene.around(flow(parts, 0, (0, 10)).shapes, 5)
