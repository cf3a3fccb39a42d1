"""A matrix written out in full, with or without labels, as NumPy, pandas, R and spreadsheets save it."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from hardsearch.errors import InputError
from hardsearch.formats.assembly import Listed, Reading, assemble, numbered_labels
from hardsearch.formats.matrix_market import is_adjacency, with_values
from hardsearch.formats.options import ReadOptions
from hardsearch.formats.text.cells import Row
from hardsearch.formats.text.decoding import fault, shown
from hardsearch.formats.text.heading import counts_up, named_ends
from hardsearch.formats.text.table import OWN_VALUES, Table
from hardsearch.formats.text.values import NUMBER, ZERO, parse_numbers

_ABOVE = 20  # rows of titles and of labels


@dataclass(frozen=True)
class _Grid:
    """The entries, and the labels where the file has them."""

    rows: list[Row]
    row_labels: list[str] | None
    column_labels: list[str] | None
    titles: list[Row]


def is_square(text: str) -> bool:
    """Whether the text is a square matrix that makes no sense as an edge list."""
    try:
        table = Table(text, ReadOptions())
        width = max((len(row.cells) for row in islice(table.rows(), _ABOVE)), default=0)
        if width < 3 or len(rows := list(islice(table.rows(), width + _ABOVE))) == width + _ABOVE:
            return False
        grid = _grid(rows)
    except InputError:
        return False
    if text.startswith(OWN_VALUES) or (grid.row_labels is None and named_ends(grid.column_labels or [])):
        return False
    entries = [row.cells for row in grid.rows]
    if len(entries) < 3 or len(entries) != len(entries[0]):
        return False
    if all(ZERO.fullmatch(row[k]) for k, row in enumerate(entries)):
        return True
    symmetric = entries == list(map(list, zip(*entries, strict=True)))
    return symmetric and (len(entries) > 3 or grid.row_labels is not None)


def read(text: str, options: ReadOptions) -> Iterator[Reading]:
    table = Table(text, options)
    grid = _grid(list(table.rows()))
    notes = [f"line {row.line} is a title: {shown(' '.join(row.cells))}" for row in grid.titles]
    listed, words = Listed(), []
    for i, row in enumerate(grid.rows):
        zeros = set(filter(ZERO.fullmatch, set(row.cells)))
        for j, word in enumerate(row.cells):
            if word not in zeros:
                listed.add(i, j, row.line)
                words.append(word)
    values = parse_numbers(
        words, listed.lines, options, table.delimiter, advice="write 0 where there is no edge"
    )
    if options.values or (values != 1).any():
        listed = with_values(listed, values, True, options, notes)
    labels = _settle_reading(grid, listed, options, notes)
    mirrored = is_adjacency(listed, len(labels))  # then each edge is there twice, and that needs no note
    yield Reading(assemble(labels, listed, options, [] if mirrored else notes), notes=tuple(notes))


def _grid(rows: list[Row]) -> _Grid:
    if not rows:
        raise InputError("the matrix has no rows")
    width = len(rows[-1].cells)
    start = next(
        k for k, row in enumerate(rows) if len(row.cells) >= width - 1 and _fits(row, rows[k + 1 :], width)
    )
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
        return _Grid(rows, None, header, titles)
    return _Grid(
        [Row(row.line, row.cells[1:]) for row in rows], firsts, header and header[1 - width :], titles
    )


def _fits(row: Row, below: list[Row], width: int) -> bool:
    """Whether the matrix starts here. Words are a title unless a row of entries comes next."""
    if not below or (len(row.cells) >= width and _numbers(row.cells[1:])):
        return True
    return len(row.cells) <= width == len(below[0].cells) and _numbers(below[0].cells[-1:])


def _numbers(cells: list[str]) -> bool:
    """A stray inf or NA among numbers is for `parse_numbers` to report."""
    return any(map(NUMBER.fullmatch, cells))


def _settle_reading(grid: _Grid, listed: Listed, options: ReadOptions, notes: list[str]) -> list[str]:
    """The labels of the reading taken. For rows against columns, `listed` is renumbered to match."""
    line, n, m = grid.rows[0].line, len(grid.rows), len(grid.rows[0].cells)
    left, right = grid.row_labels, grid.column_labels
    for labels in left or [], right or []:
        if len(set(labels)) < len(labels) or not all(labels):
            raise fault(line, "the matrix's labels are repeated or missing")
    if left and right and left != right and set(left) == set(right):
        place = [left.index(label) for label in right]
        for k, head in enumerate(listed.heads):
            listed.heads[k] = place[head]
        right = left
    adjacency = n == m and is_adjacency(listed, n)
    two_mode = options.two_mode
    if two_mode is None:
        two_mode = n != m or bool(left and right and left != right and not adjacency)
        if not (two_mode or adjacency):
            advice = "give --one-mode for an adjacency matrix or --two-mode for rows against columns"
            raise fault(line, f"the matrix is not symmetric with an empty diagonal: {advice}")
    if not two_mode:
        if n != m:
            raise fault(line, f"a matrix of {n:,} by {m:,} is not square, so it is no adjacency matrix")
        notes.append("its rows and columns are the same vertices (see --two-mode)")
        return left or right or numbered_labels(n, 0)
    for k in range(len(listed)):
        listed.heads[k] += n
    notes.append(f"read as {n:,} rows against {m:,} columns")
    left, right = left or numbered_labels(n, 1, "r"), right or numbered_labels(m, 1, "c")
    if set(left).isdisjoint(right):
        return left + right
    return [f"L.{label}" for label in left] + [f"R.{label}" for label in right]
