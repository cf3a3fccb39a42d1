"""What stands beside a crowded diagram: the table of preferences and the matrix of ties."""

import math

from hardsearch.formats.escaping import whole_text
from hardsearch.instances.links import BLOCK_JOIN
from hardsearch.views.outline import Outline, Tie
from hardsearch.views.scene import (
    GREY,
    INK,
    RULE,
    WHITE,
    Box,
    Line,
    Scene,
    Shape,
    Text,
    flow,
    text_width,
    tint,
)
from hardsearch.views.strokes import colour_of, descent

ROW = 11.5


def chip(label: str, tie: Tie, width: float = 0) -> Scene:
    """A neighbour in a list. A join is filled, a pair is outlined, and the matching is outlined in bold."""
    if tie.pattern and tie.pattern.stepped:
        label += " >" if tie.pattern.later else " <"
    named = text_width(label) + 5 * tie.descending
    length = named + (text_width(tie.value, 6.6) + 3.5) * bool(tie.value)  # with room for a wide font
    width = max(width, length + 4)
    colour = colour_of(tie)
    fill = tint(colour, 0.2) if tie.banded or tie.stepped else None
    border = colour if tie.matched or tie.single else None
    left = (width - length) / 2
    shapes: list[Shape] = [
        Box(width / 2, 4.75, width, 9.5, 2, fill, border, 0.9 if tie.matched else 0.4),
        Text(left + text_width(label) / 2, 4.75, label),
    ]
    if tie.descending:
        shapes.append(descent(left + text_width(label) + 3, 4.75, INK))
    if tie.value:
        shapes.append(Text(left + named + 3.5, 5.4, tie.value, 6, GREY, "start"))
    return Scene(width, 9.5, shapes)


def preference_table(outline: Outline, width: float, height: float) -> Scene:
    """Each node's list, in the fewest columns that bring it under `height`, as far as `width` allows."""
    marked = any(tie.descending for row in outline.ties for tie in row)
    label_width = max(map(text_width, outline.labels))
    cell = min(label_width, 20) + 4 + 5 * marked
    rows = []
    for v, ties in enumerate(outline.shown):
        row = Scene(label_width, ROW, [Text(label_width + 2, 4.75, outline.labels[v] + ":", anchor="end")])
        chips = [chip(outline.labels[tie.to], tie, cell) for tie in ties]
        row.place(flow(chips, width - label_width - 5, (1.5, 2), align=0), label_width + 5, 0)
        rows.append(row)
    table = _in_columns(rows, 1)
    for columns in range(2, 7):
        wider = _in_columns(rows, columns)
        if table.height <= height or wider.width > width:
            break
        table = wider
    title = "Preferences, favourite first" if outline.ranked else "Neighbours"
    return _titled(title + (f", each with its {outline.value_name}" if outline.value_name else ""), table)


def tie_matrix(outline: Outline) -> Scene:
    """A cell for each tie: one side against the other where there are two, and else all against all."""
    everyone = range(len(outline.labels))
    down, across = zip(*outline.rungs, strict=True) if outline.rungs else (everyone, everyone)
    widest = max(text_width(outline.labels[u], 6) for u in across)
    numbered = widest > 16
    cell = 9.5 if widest > 16 else max(widest + 2.5, 9)
    column = {u: (place + 0.5) * cell for place, u in enumerate(across)}
    shapes: list[Shape] = [
        Line(((0, 9 * i), (cell * len(across), 9 * i)), RULE, 0.4) for i in range(len(down) + 1)
    ]
    shapes += [Line(((cell * i, 0), (cell * i, 9 * len(down))), RULE, 0.4) for i in range(len(across) + 1)]
    for place, (u, x) in enumerate(column.items()):
        shapes.append(Text(x, -5, str(place + 1) if numbered else outline.labels[u], 6))
        if numbered:  # labels too wide to head a column get a key on the right
            key = f"{place + 1}: {outline.labels[u]}"
            shapes.append(Text(cell * len(across) + 4, 9 * place + 4.5, key, 6, GREY, "start"))
    for place, v in enumerate(down):
        count = f" ({whole_text(outline.counts[v])})" if outline.counts and outline.counts[v] else ""
        shapes.append(Text(-3, 9 * place + 4.5, outline.labels[v] + count, 6, anchor="end"))
        for tie in outline.ties[v]:
            shapes += _cell(tie, column[tie.to], 9 * place + 4.5, cell - 1.4, 7.6)
    return _titled("Edges" if outline.counts is None else "Links", Scene.around(shapes))


def _cell(tie: Tie, x: float, y: float, width: float, height: float) -> list[Shape]:
    """Its part of the adjacency matrix, in small: full, in blocks, a diagonal or a triangle."""
    colour = colour_of(tie)
    left, right, top, bottom = x - width / 2, x + width / 2, y - height / 2, y + height / 2
    if tie.single:
        return [
            Line(((left + 0.5, top + 0.5), (right - 0.5, bottom - 0.5)), colour, 1.8 if tie.matched else 0.8)
        ]
    if tie.pattern and tie.stepped:
        corner = (right, top) if tie.pattern.later else (left, bottom)
        return [Line(((left, top), corner, (right, bottom)), colour, filled=True)]
    if tie.pattern is BLOCK_JOIN:
        corners = (x - width / 4, y - height / 4), (x + width / 4, y + height / 4)
        return [Box(*corner, width / 2, height / 2, fill=tint(colour, 0.5)) for corner in corners]
    if tie.banded:
        return [Box(x, y, width, height, fill=tint(colour, 0.5))]
    return [Box(x, y, 5.5, 5.5, 2.75, WHITE if tie.uncertain else colour, colour)]


def _in_columns(rows: list[Scene], columns: int) -> Scene:
    size = math.ceil(len(rows) / columns)
    stacks = [flow(rows[first : first + size], 0, (0, 0.5), align=0) for first in range(0, len(rows), size)]
    return flow(stacks, math.inf, (12, 0), align=0)


def _titled(title: str, body: Scene) -> Scene:
    return flow([Scene.around([Text(0, 0, title, 7, GREY, "start")]), body], 0, (0, 4), align=0)
