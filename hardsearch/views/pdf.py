"""A scene as PDF, through Matplotlib.

Text is set as outlines, so the file has no font for a publisher to find missing. With every shape in one
collection, that is also many times faster than an artist for each.
"""

import io
from functools import lru_cache
from typing import Any

import matplotlib.style
from matplotlib.collections import PathCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.patches import BoxStyle
from matplotlib.path import Path
from matplotlib.textpath import TextPath, text_to_path
from matplotlib.transforms import Affine2D

from hardsearch.views.scene import DASH, Box, Line, Scene, Shape, Text

FONT = FontProperties("DejaVu Sans:size=100:style=normal:weight=normal")
NARROWING = 0.88  # DejaVu Sans, which Matplotlib ships, to the width of Helvetica


def to_pdf(scene: Scene) -> bytes:
    """One page of the scene's size."""
    with matplotlib.style.context("default"):
        figure = Figure(figsize=(scene.width / 72, scene.height / 72))
        points = Affine2D().translate(0, -scene.height).scale(1 / 72, -1 / 72) + figure.dpi_scale_trans
        paths, fills, colours, widths, dashes = zip(*map(_drawn, scene.shapes), strict=True)
        styles: dict[str, Any] = {"facecolors": fills, "edgecolors": colours, "linestyles": list(dashes)}
        figure.add_artist(PathCollection(paths, linewidths=widths, transform=points, **styles))
        file = io.BytesIO()
        figure.savefig(file, format="pdf", metadata={"CreationDate": None})
    return file.getvalue()


def in_pdf_font(char: str) -> bool:
    return char.isascii() or bool(get_font(findfont(FONT)).get_char_index(ord(char)))


def _drawn(shape: Shape) -> tuple[Path, Any, Any, float, Any]:
    """The path, its fill, and its line's colour, width and dashes."""
    if isinstance(shape, Text):
        return _text_path(shape), shape.colour, "none", 0, "-"
    if isinstance(shape, Box):
        return _box_path(shape), shape.fill or "none", shape.colour or "none", shape.line, "-"
    return _line(shape)


def _line(line: Line) -> tuple[Path, Any, Any, float, Any]:
    if line.filled:
        return Path(line.points), line.colour, "none", 0, "-"
    dashes = (0, [length / line.width for length in DASH]) if line.dashed else "-"
    return Path(line.points), "none", to_rgba(line.colour, line.opacity), line.width, dashes


def _box_path(box: Box) -> Path:
    width, height = box.width - 2 * box.radius, box.height - 2 * box.radius
    if not width and not height:
        return Path.circle((box.x, box.y), box.radius)
    style: Any = BoxStyle("Round" if box.radius else "Square", pad=box.radius)
    return style(box.x - width / 2, box.y - height / 2, width, height, 1)


def _text_path(text: Text) -> Path:
    outline, width = _outline(text.text)
    shift = -width * {"start": 0, "middle": 0.5, "end": 1}[text.anchor]
    placing = Affine2D().translate(shift, 0).scale(NARROWING * text.size, -0.95 * text.size)
    return outline.transformed(placing.translate(text.x, text.baseline))


@lru_cache(maxsize=4096)
def _outline(text: str) -> tuple[Path, float]:
    """The glyphs at size 1, and their width."""
    if not text.strip():
        return Path([(0, 0)]), 0
    width = text_to_path.get_text_width_height_descent(text, FONT, ismath=False)[0]
    outline = TextPath((0, 0), text.replace("$", r"\$"), size=1, prop=FONT)
    return outline, width / 100
