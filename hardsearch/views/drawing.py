"""An instance as a figure: its diagram, the tables that a crowded one needs, and a legend."""

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.errors import unknown
from hardsearch.instances import Blueprint, Instance
from hardsearch.views.backends import in_latex_font, to_svg, to_tikz
from hardsearch.views.diagram import MAX_NODES, Diagram
from hardsearch.views.legend import caption, decision_order, legend
from hardsearch.views.outline import Outline, outline_of
from hardsearch.views.overview import overview
from hardsearch.views.scene import InFont, Scene, flow
from hardsearch.views.tables import preference_table, tie_matrix

FORMATS = ("svg", "pdf", "tikz")
WIDTH = 468.0  # the text of a letter page with one-inch margins
GAP = 20.0


def draw(instance: Instance, format: str, *, algorithm: Algorithm | None = None) -> str | bytes:
    """The figure as `svg`, `tikz` or (in bytes) `pdf`. It leaves out what `algorithm` does not use."""
    if format not in FORMATS:
        raise unknown("format of drawing", format, FORMATS)
    if format == "pdf":
        from hardsearch.views.pdf import in_pdf_font, to_pdf

        return to_pdf(pictures(instance, algorithm, in_pdf_font)[0])
    if format == "tikz":
        return to_tikz(pictures(instance, algorithm, in_latex_font)[0])
    return to_svg(pictures(instance, algorithm)[0])


def pictures(
    instance: Instance, algorithm: Algorithm | None = None, in_font: InFont = bool
) -> tuple[Scene, Scene]:
    """The figure and its thumbnail."""
    nodes = len(instance.types) if isinstance(instance, Blueprint) else instance.vertices
    if nodes > MAX_NODES:
        picture, words = overview(instance, instance.weighted and (not algorithm or algorithm.uses_weights))
        below = caption(words)
        figure = _stacked([picture, below])
        figure.width = max(figure.width, 1.2 * below.width)  # a browser's font may be wider
        return figure, picture
    outline = outline_of(instance, algorithm, in_font)
    diagram = Diagram.of(outline)
    crowded = diagram is None or diagram.crowded
    listed = crowded and (outline.ranked or bool(outline.value_name))
    panels = [diagram.scene()] if diagram else []
    if diagram is None or diagram.ladder or (diagram.tangled and not listed):
        panels.append(tie_matrix(outline))
    width = max(WIDTH, *(panel.width for panel in panels))
    if listed:
        panels.append(_fitted_table(outline, panels[-1], width))
    parts = [flow(panels, width, (GAP, 12))]
    width = max(parts[0].width, 260)
    if outline.order:
        parts.append(decision_order(outline, width))
    parts.append(legend(outline, width, annotated=not crowded, listed=listed))
    return _stacked(parts), diagram.thumbnail() if diagram else panels[0]


def _fitted_table(outline: Outline, neighbour: Scene, width: float) -> Scene:
    """The table that fits beside the last panel, or else one that spreads out under it."""
    beside = preference_table(outline, width, neighbour.height + 30)
    if beside.width > width - neighbour.width - GAP:
        beside = preference_table(outline, width, 2 * neighbour.height)
    return beside if beside.width <= width - neighbour.width - GAP else preference_table(outline, width, 60)


def _stacked(parts: list[Scene]) -> Scene:
    return Scene.around(flow(parts, 0, (0, 10)).shapes, 5)
