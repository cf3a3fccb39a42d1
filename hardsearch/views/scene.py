"""A picture as a list of shapes, in points from its top left corner. The back ends only translate it."""

from __future__ import annotations

import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cache
from typing import Literal

Point = tuple[float, float]
InFont = Callable[[str], bool]
"""Whether a back end has a glyph for a character."""

# Okabe and Ito's hues, which stay apart under colour blindness. Widths and dashes keep them apart in grey.
INK = "#1A1A1A"
GREY = "#6B7280"
RULE = "#D5D9DF"
WHITE = "#FFFFFF"
RED = "#D55E00"
BLUE = "#0072B2"
GREEN = "#009E73"


@dataclass(frozen=True)
class Line:
    """A path through points, or the polygon inside it if `filled`."""

    points: tuple[Point, ...]
    colour: str = INK
    width: float = 0.7
    opacity: float = 1.0
    dashed: bool = False
    filled: bool = False


@dataclass(frozen=True)
class Box:
    """A rectangle about (x, y), with corners rounded by `radius`. A circle is a square rounded fully."""

    x: float
    y: float
    width: float
    height: float
    radius: float = 0.0
    fill: str | None = WHITE
    colour: str | None = None
    line: float = 0.7


@dataclass(frozen=True)
class Text:
    """One line of text, vertically centred on y."""

    x: float
    y: float
    text: str
    size: float = 7
    colour: str = INK
    anchor: Literal["start", "middle", "end"] = "middle"

    @property
    def baseline(self) -> float:
        return self.y + 0.35 * self.size


Shape = Line | Box | Text
DASH = (3.0, 1.8)


@dataclass
class Scene:
    """Shapes, the first at the bottom, within `width` by `height`."""

    width: float = 0.0
    height: float = 0.0
    shapes: list[Shape] = field(default_factory=list)

    @classmethod
    def around(cls, shapes: Iterable[Shape], margin: float = 0.0) -> Scene:
        """The smallest scene that holds these shapes, wherever they lie."""
        shapes = list(shapes)
        xs, ys = zip(*(corner for shape in shapes for corner in _extent(shape)), strict=True)
        dx, dy = margin - min(xs), margin - min(ys)
        moved = [_moved(shape, dx, dy) for shape in shapes]
        return cls(max(xs) - min(xs) + 2 * margin, max(ys) - min(ys) + 2 * margin, moved)

    def place(self, other: Scene, x: float, y: float) -> None:
        self.shapes += [_moved(shape, x, y) for shape in other.shapes]
        self.width, self.height = max(self.width, x + other.width), max(self.height, y + other.height)


def flow(parts: Iterable[Scene], width: float, gap: Point, align: float = 0.5) -> Scene:
    """Parts set like words, in rows of at most `width`. `align` is 0 for top left and 0.5 for centred."""
    rows: list[list[Scene]] = []
    for part in parts:
        if not rows or sum(p.width + gap[0] for p in rows[-1]) + part.width > width:
            rows.append([])
        rows[-1].append(part)
    lengths = [sum(p.width + gap[0] for p in row) - gap[0] for row in rows]
    scene = Scene()
    y = 0.0
    for row, length in zip(rows, lengths, strict=True):
        x = align * (max(lengths) - length)
        height = max(p.height for p in row)
        for part in row:
            scene.place(part, x, y + align * (height - part.height))
            x += part.width + gap[0]
        y += height + gap[1]
    return scene


def text_width(text: str, size: float = 7) -> float:
    """An estimate that suits the sans-serif fonts of all three back ends."""
    return size * sum(map(_character_width, text))


def printable(text: str, in_font: InFont = bool) -> str:
    """Text on one line, with a code point in place of each character that cannot be shown."""
    line = (" " if char.isspace() else char for char in text)
    return "".join(c if c.isprintable() and in_font(c) else f"U+{ord(c):04X}" for c in line)


def tint(colour: str, strength: float) -> str:
    """A colour thinned with white."""
    return "#" + "".join(f"{round(255 - strength * (255 - part)):02X}" for part in bytes.fromhex(colour[1:]))


@cache
def _character_width(char: str) -> float:
    if char in " .,:;'|!()fijlrtI":
        return 0.32
    if char in "mwMW@%" or unicodedata.east_asian_width(char) in "WF":
        return 0.92
    return 0.68 if char.isupper() or char in "<>=≈+#&" else 0.56


def _extent(shape: Shape) -> Iterable[Point]:
    if isinstance(shape, Line):
        return shape.points
    if isinstance(shape, Box):
        return [(shape.x + s * shape.width / 2, shape.y + s * shape.height / 2) for s in (-1, 1)]
    width = text_width(shape.text, shape.size)
    left = shape.x - width * {"start": 0, "middle": 0.5, "end": 1}[shape.anchor]
    return (left, shape.y - 0.6 * shape.size), (left + width, shape.y + 0.6 * shape.size)


def _moved(shape: Shape, dx: float, dy: float) -> Shape:
    """As `dataclasses.replace` would, which takes most of a drawing's time."""
    moved = object.__new__(type(shape))
    if isinstance(shape, Line):
        vars(moved).update(vars(shape), points=tuple((x + dx, y + dy) for x, y in shape.points))
    else:
        vars(moved).update(vars(shape), x=shape.x + dx, y=shape.y + dy)
    return moved
