"""A drawing as a page sets it: in pieces, which wrap to the page's width and keep their text readable."""

from typing import NamedTuple

from markupsafe import Markup

from hardsearch.views.backends import to_svg
from hardsearch.views.drawing import Pieces
from hardsearch.views.scene import Scene


class Piece(NamedTuple):
    """One piece of a drawing, as SVG. Its `width` is in points."""

    svg: Markup
    width: float
    words: str = ""


class InlineDrawing(NamedTuple):
    panels: list[Piece]
    order: list[Piece]
    keys: list[Piece]


def inline_drawing(pieces: Pieces) -> InlineDrawing:
    panels = [_piece(panel, words) for panel, words in pieces.panels]
    return InlineDrawing(panels, list(map(_piece, pieces.order)), list(map(_piece, pieces.keys)))


def _piece(scene: Scene, words: str = "") -> Piece:
    return Piece(Markup(to_svg(scene)), scene.width, words)
