"""A matrix written out in full, with or without labels, as NumPy, pandas, R and spreadsheets save it."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from hardsearch.errors import InputError
from hardsearch.formats.advice import WARNING, Remedy
from hardsearch.formats.assembly import (
    Found,
    Listed,
    Reading,
    Values,
    assemble,
    each_graph,
    numbered_labels,
)
from hardsearch.formats.escaping import counted
from hardsearch.formats.options import ReadOptions
from hardsearch.formats.text.cells import Row
from hardsearch.formats.text.decoding import fault, shown
from hardsearch.formats.text.heading import counts_up, named_ends
from hardsearch.formats.text.table import OWN_VALUES, Table
from hardsearch.formats.text.titles import Size, title_notes
from hardsearch.formats.text.values import NUMBER, ZERO, parse_numbers
from hardsearch.instances.caps import MAX_WEIGHT, check_size

Shape = tuple[int, int]
Axes = tuple[list[str] | None, list[str] | None]  # the labels of the rows and of the columns

_TOTAL = re.compile(r"(?i)all|(grand |row |column )?(totals?|sums?)|\('All'(, '')+\)|\('\w+', 'All'\)")
_ABOVE = 20  # rows of titles and of labels


def is_square(text: str, options: ReadOptions) -> bool:
    """Whether the text is a square matrix, or several, and makes no sense as an edge list."""
    try:
        table = Table(text, ReadOptions()).parts(ReadOptions(many_graphs=options.many_graphs))[-1]
        if _stacked(table.rows()):
            return True
        width = max((len(row.cells) for row in islice(table.rows(), _ABOVE)), default=0)
        if width < 3 or len(rows := list(islice(table.rows(), width + _ABOVE))) == width + _ABOVE:
            return False
        _, rows, (left, right) = _grid(rows)
    except InputError:
        return False
    if text.startswith(OWN_VALUES) or (left is None and named_ends(right or [])):
        return False
    entries = [row.cells for row in rows]
    if len(entries) < 3 or len(entries) != len(entries[0]):
        return False
    return _is_hollow(entries) or (_is_symmetric(entries) and (len(entries) > 3 or left is not None))


def read(text: str, options: ReadOptions) -> Found:
    table = Table(text, options)
    parts = [list(part.rows()) for part in table.parts(options)]
    if not options.one_graph:
        parts = [square for rows in parts for square in _stacked(iter(rows)) or [rows]]
    return each_graph(parts, lambda rows: _graph(rows, table, options))


def _graph(rows: list[Row], table: Table, options: ReadOptions) -> Reading:
    titles, rows, axes = _grid(rows)
    notes: list[str] = []
    rows, axes = _entries(rows, axes, table, options, notes)
    shape = len(rows), len(rows[0].cells)
    gaps = [line for line in range(rows[0].line, rows[-1].line) if line in table.gaps]
    cuts = np.union1d(np.searchsorted([row.line for row in rows], gaps), [0, shape[0]])
    if len(cuts) > 2 and not options.one_graph:
        even = shape[0] != shape[1] and len(set(np.diff(cuts))) == 1 and cuts[1] > 1 and not table.comments
        doubt = WARNING if even else ""
        notes.append(f"{doubt}rows with gaps between were read as one graph (see --many-graphs)")
    listed = Listed()
    words = []
    for i, row in enumerate(rows):
        zeros = set(filter(ZERO.fullmatch, set(row.cells)))
        for j, word in enumerate(row.cells):
            if word not in zeros:
                listed.add(i, j, row.line)
                words.append(word)
    values = parse_numbers(words, listed.lines, options, "write 0 where there is no edge", table.delimiter)
    if options.values or (values != 1).any():
        listed = with_values(listed, values, True, options, notes)
    reading = from_entries(listed, shape, options, notes, axes)
    size = Size(reading.instance.vertices, reading.instance.edges, len(listed))
    above = title_notes([(row.line, " ".join(row.cells)) for row in titles], size)
    return replace(reading, notes=(*above, *reading.notes))


def _entries(
    rows: list[Row], axes: Axes, table: Table, options: ReadOptions, notes: list[str]
) -> tuple[list[Row], Axes]:
    """The rows and the labels, without any totals."""
    left, right = axes
    if not (left and right and _may_have_totals(left, right)) or ZERO.fullmatch(rows[-1].cells[-1]):
        return rows, axes
    words = [word for row in rows for word in row.cells]
    lines = [row.line for row in rows for _ in row.cells]
    grid = parse_numbers(words, lines, options, "write 0 where there is no edge", table.delimiter)
    n, m = without_totals(grid.reshape(len(rows), -1), left, right, notes)
    return [Row(row.line, row.cells[:m]) for row in rows[:n]], (left[:n], right[:m])


def _may_have_totals(left: list[str], right: list[str]) -> bool:
    return left[-1] == right[-1] or any(_TOTAL.fullmatch(labels[-1]) for labels in (left, right))


def without_totals(grid: Values, left: list[str], right: list[str], notes: list[str]) -> Shape:
    """The shape of a cross table without a last row and a last column that only sum up the others."""
    n, m = grid.shape
    if min(n, m) < 2 or not _may_have_totals(left, right):
        return n, m
    named = [bool(_TOTAL.fullmatch(labels[-1])) for labels in (left, right)]
    below, beside = (np.allclose(one[:-1].sum(axis=0), one[-1]) for one in (grid, grid.T))
    # Two margins of one name may be sums under any name. Under a usual name they may be means or maxima too.
    filled = all(np.array_equal(one[:-1].any(axis=0), one[-1] != 0) for one in (grid, grid.T))
    if filled and (all(named) or (below and beside and left[-1] == right[-1] and grid.size > 4)):
        below = beside = True
    else:
        below, beside = below and named[0], beside and named[1]
    if dropped := [
        f"the {what} {shown(labels[-1])}"
        for what, labels, has in (("row", left, below), ("column", right, beside))
        if has
    ]:
        notes.append(f"dropped the totals in {' and '.join(dropped)}")
    return n - below, m - beside


def _is_hollow(entries: list[list[str]]) -> bool:
    return all(ZERO.fullmatch(row[k]) for k, row in enumerate(entries))


def _is_symmetric(entries: list[list[str]]) -> bool:
    return entries == list(map(list, zip(*entries, strict=True)))


def _stacked(rows: Iterator[Row]) -> list[list[Row]]:
    """Several adjacency matrices, one under the other and perhaps under titles; or else nothing."""
    found = []
    titles = 0
    for row in rows:
        if not ZERO.fullmatch(row.cells[0]):
            if (titles := titles + 1) > 2 or (len(row.cells) > 1 and NUMBER.fullmatch(row.cells[0])):
                return []
            continue
        found.append(square := [row, *islice(rows, len(row.cells) - 1)])
        entries = [row.cells for row in square]
        titles = 0
        if not (set(map(len, entries)) == {len(square)} and _is_hollow(entries) and _is_symmetric(entries)):
            return []
    return found if len(found) > 1 and max(map(len, found)) > 2 and not titles else []


def _grid(rows: list[Row]) -> tuple[list[Row], list[Row], Axes]:
    """The titles, the rows of entries, and the labels where the file has them."""
    if not rows:
        raise InputError("the matrix has no rows")
    rows = _with_zeros(rows)
    width = len(rows[-1].cells)
    wide = (k for k, row in enumerate(rows) if len(row.cells) >= width - 1)
    start = next(k for k in wide if _fits(rows[k], rows[k + 1 : k + 2], width))
    titles, rows = rows[:start], rows[start:]
    top = rows[0].cells
    numbered = len(rows) == width + 1 and counts_up(top)
    headed = len(rows) > 1 and (len(top) < width or not top[0] or numbered or not _numbers(top[1:]))
    firsts = [row.cells[0] for row in rows[1:]]
    header = top if headed or (top[1:] == firsts and not _numbers(top[:1])) else None
    rows = rows[1:] if header and firsts else rows
    firsts = [row.cells[0] for row in rows]
    for row in rows:
        if len(row.cells) != width:
            raise fault(row.line, f"{len(row.cells)} cells, where the matrix's last row has {width}")
    if header:
        labelled = len(header) < width or not header[0] or header[1:] == firsts
    else:
        labelled = width == len(rows) + 1 and len(rows) > 2 and counts_up(firsts)
    if width < 2 or not (labelled or not any(map(NUMBER.fullmatch, firsts))):
        return titles, rows, (None, header)
    return titles, [Row(row.line, row.cells[1:]) for row in rows], (firsts, header and header[1 - width :])


def _with_zeros(rows: list[Row]) -> list[Row]:
    """Under a row of labels, a spreadsheet may leave a cell blank where there is no edge."""
    top = max(rows, key=lambda row: len(row.cells))
    body = [row for row in rows if row.line > top.line]
    labelled = not _numbers(top.cells[1:]) or top.cells[1:] == [row.cells[0] for row in body]
    if not (labelled and any("" in row.cells[1:] for row in body)):
        return rows
    padded = ((line, cells + [""] * (len(top.cells) - len(cells))) for line, cells, _ in body)
    return rows[: -len(body)] + [Row(line, [cell or "0" for cell in cells]) for line, cells in padded]


def _fits(row: Row, below: list[Row], width: int) -> bool:
    """Whether the matrix starts here. Words are a title unless a row of entries comes next."""
    if not below or (len(row.cells) >= width and _numbers(row.cells[1:])):
        return True
    return len(row.cells) <= width == len(below[0].cells) and _numbers(below[0].cells[-1:])


def _numbers(cells: list[str]) -> bool:
    """A stray inf or NA among numbers is for `parse_numbers` to report."""
    return any(map(NUMBER.fullmatch, cells))


def with_values(listed: Listed, values: Values, real: bool, options: ReadOptions, notes: list[str]) -> Listed:
    """The nonzero entries. Their values are weights where all can be."""
    kept = Listed.of(*np.array([listed.tails, listed.heads, listed.lines])[:, values != 0])
    if len(kept) < len(listed):
        notes.append(f"dropped {counted(len(listed) - len(kept), 'entry', 'entries')} equal to zero")
    values = values[values != 0]
    positive = real and bool(((values >= 1 / MAX_WEIGHT) & (values <= MAX_WEIGHT)).all())
    meaning = options.values or ("weight" if positive else "ignore")
    if meaning == "ignore":
        why = "" if options.values else ", as not all can be weights (--values weight takes their magnitudes)"
        notes.append(f"ignored the matrix's values{why}")
    elif meaning == "weight":
        kept.values["weight"] = np.abs(values)
        notes.append(f"the matrix's {'values' if positive else 'magnitudes'} are the weights (see --values)")
    else:
        kept.values[meaning] = values
    return kept


def from_entries(
    listed: Listed, shape: Shape, options: ReadOptions, notes: list[str], axes: Axes, first: int = 0
) -> Reading:
    """An adjacency matrix, whose vertices count from `first`, or else rows against columns."""
    (n, m), heads, line = shape, np.asarray(listed.heads), listed.lines[0] if len(listed) else 1
    left, right = axes
    check_size(max(shape))
    for labels in left or [], right or []:
        if len(set(labels)) < len(labels) or not all(labels):
            raise fault(line, "the matrix's labels are repeated or missing")
    if left and right and left != right and set(left) == set(right):
        heads[:] = np.argsort(left)[np.argsort(np.argsort(right))][heads]
        right = left
    adjacency = n == m and listed.is_adjacency()
    two_mode = options.two_mode
    if two_mode is None:
        two_mode = n != m or bool(left and right and left != right and not adjacency)
        if not (two_mode or adjacency):
            one = Remedy("--one-mode", "for an adjacency matrix")
            two = Remedy("--two-mode", "for rows against columns")
            raise fault(line, "the matrix is not symmetric with an empty diagonal", one, two)
    if two_mode:
        check_size(n + m)
        heads += n
        other = " (--one-mode reads an adjacency matrix)" if n == m and not (left and right) else ""
        notes.append(f"read as {n:,} rows against {m:,} columns{other}")
        left, right = left or numbered_labels(n, 1, "r"), right or numbered_labels(m, 1, "c")
        apart = set(left).isdisjoint(right)
        labels = left + right if apart else [f"L.{v}" for v in left] + [f"R.{v}" for v in right]
    elif n != m:
        raise fault(line, f"a matrix of {n:,} by {m:,} is not square, so it is no adjacency matrix")
    else:
        notes.append("read as an adjacency matrix (--two-mode reads rows against columns)")
        labels = left or right or numbered_labels(n, first)
    mirrored = adjacency and not two_mode  # then each edge is there twice, and that needs no note
    return Reading(assemble(labels, listed, options, [] if mirrored else notes), notes=tuple(notes))
