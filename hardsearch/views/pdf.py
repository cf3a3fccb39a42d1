"""A scene as a PDF of one page.

Text is set as outlines from Matplotlib's font, so the file has no font for a publisher to find missing. The
page is written here, as the SVG and TikZ are: Matplotlib's back end took half the time of a whole site.
"""

import zlib
from collections.abc import Iterable
from functools import lru_cache

from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.path import Path
from matplotlib.textpath import text_to_path

from hardsearch.views.scene import DASH, Box, Line, Point, Scene, Shape, Text

FONT = FontProperties("DejaVu Sans:size=100:style=normal:weight=normal")
NARROWING = 0.88  # DejaVu Sans, which Matplotlib ships, to the width of Helvetica
BEND = 1 - 0.5523  # from a corner to the control points of a quarter circle, over its radius


def to_pdf(scene: Scene) -> bytes:
    """The scene as a PDF, with one page of the scene's size."""
    size = _numbers(scene.width, scene.height)
    page = [f"1 g 0 0 {size} re f", f"1 0 0 -1 0 {_numbers(scene.height)} cm 1 j"]
    page += (f"q {_drawn(shape)} Q" for shape in scene.shapes)
    stream = zlib.compress("\n".join(page).encode(), 3)  # a site has thousands, and 6 takes far longer
    opacities = sorted({shape.opacity for shape in scene.shapes if isinstance(shape, Line)})
    states = " ".join(f"/A{opacity} << /CA {opacity} >>" for opacity in opacities)
    return _file(
        b"<< /Type /Catalog /Pages 2 0 R >>",
        b"<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
        f"<< /Type /Page /Parent 2 0 R /MediaBox [0 0 {size}] /Contents 4 0 R "
        f"/Resources << /ExtGState << {states} >> >> >>".encode(),
        b"<< /Length %d /Filter /FlateDecode >>\nstream\n%s\nendstream" % (len(stream), stream),
    )


def in_pdf_font(char: str) -> bool:
    return char.isascii() or bool(get_font(findfont(FONT)).get_char_index(ord(char)))


def _file(*objects: bytes) -> bytes:
    """The objects, numbered from 1, and the table of where each starts. The first is the root."""
    body, table = b"%PDF-1.4\n%\xe2\xe3\xcf\xd3\n", b"0000000000 65535 f \n"
    for number, content in enumerate(objects, 1):
        table += b"%010d 00000 n \n" % len(body)
        body += b"%d 0 obj\n%s\nendobj\n" % (number, content)
    count = len(objects) + 1
    trailer = b"trailer\n<< /Size %d /Root 1 0 R >>\nstartxref\n%d\n%%%%EOF\n" % (count, len(body))
    return body + b"xref\n0 %d\n" % count + table + trailer


def _drawn(shape: Shape) -> str:
    """PDF's operators follow their operands. `rg` and `f` fill, `RG` and `S` stroke, and `B` does both."""
    if isinstance(shape, Text):
        return _text(shape)
    if isinstance(shape, Box):
        fill = f"{_rgb(shape.fill)} rg" if shape.fill else ""
        stroke = f"{_rgb(shape.colour)} RG {_numbers(shape.line)} w" if shape.colour else ""
        paint = "B" if fill and stroke else "f" if fill else "S" if stroke else "n"
        return f"{fill} {stroke} {_box_path(shape)} {paint}"
    first, *rest = shape.points
    path = " ".join([_step("m", [first]), *(_step("l", [point]) for point in rest)])
    if shape.filled:
        return f"{_rgb(shape.colour)} rg {path} f"
    dashes = f"[{_numbers(*DASH)}] 0 d" if shape.dashed else ""
    return f"{_rgb(shape.colour)} RG /A{shape.opacity} gs {_numbers(shape.width)} w {dashes} {path} S"


def _box_path(box: Box) -> str:
    if not box.radius:
        return f"{_numbers(box.x - box.width / 2, box.y - box.height / 2, box.width, box.height)} re"
    steps: list[str] = []
    for across, down in (1, -1), (1, 1), (-1, 1), (-1, -1):
        x, y = box.x + across * box.width / 2, box.y + down * box.height / 2
        dx, dy = across * box.radius, down * box.radius
        arc = [(x - dx, y), (x - BEND * dx, y), (x, y - BEND * dy), (x, y - dy)]
        start, *curve = arc if across != down else arc[::-1]
        steps += _step("l" if steps else "m", [start]), _step("c", curve)
    return " ".join([*steps, "h"])


def _text(text: Text) -> str:
    outline, width = _outline(text.text)
    across, up = NARROWING * text.size / 100, 0.95 * text.size / 100
    left = text.x - across * width * {"start": 0, "middle": 0.5, "end": 1}[text.anchor]
    placing = f"{across:.5f} 0 0 {-up:.5f} {_numbers(left, text.baseline)} cm"
    return f"{_rgb(text.colour)} rg {placing} {outline} f" if outline else ""


@lru_cache(maxsize=4096)
def _outline(text: str) -> tuple[str, float]:
    """The glyphs at size 100, and their width."""
    if not text.strip():
        return "", 0
    vertices, commands = text_to_path.get_text_path(FONT, text, ismath=False)
    points = [(float(x), float(y)) for x, y in vertices]
    steps = []
    k = 0
    while k < len(points):
        if commands[k] == Path.CURVE3:  # the font's curves are quadratic, and PDF's are cubic
            before, (x, y), after = points[k - 1 : k + 2]
            steps.append(
                _step("c", [*(((a + 2 * x) / 3, (b + 2 * y) / 3) for a, b in (before, after)), after])
            )
            k += 1
        elif commands[k] != Path.CLOSEPOLY:  # filling closes a path
            steps.append(_step("m" if commands[k] == Path.MOVETO else "l", [points[k]]))
        k += 1
    return " ".join(steps), text_to_path.get_text_width_height_descent(text, FONT, ismath=False)[0]


def _step(operator: str, points: Iterable[Point]) -> str:
    return "".join(f"{x:.2f} {y:.2f} " for x, y in points) + operator


def _numbers(*values: float) -> str:
    return " ".join(f"{value:.2f}" for value in values)


@lru_cache
def _rgb(colour: str) -> str:
    return " ".join(f"{part / 255:.3f}" for part in bytes.fromhex(colour[1:]))
