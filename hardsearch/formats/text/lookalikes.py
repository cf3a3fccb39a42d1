"""Tables that split into rows as an edge list does, but may be something else."""

import re
from itertools import islice

from hardsearch.formats.assembly import counted
from hardsearch.formats.options import ReadOptions
from hardsearch.formats.text.cells import SPACE, TUPLE, Row
from hardsearch.formats.text.decoding import fault, shown
from hardsearch.formats.text.heading import Heading, counts_up, named_ends
from hardsearch.formats.text.table import SAMPLE, Table
from hardsearch.formats.text.values import NUMBER, ZERO

_BIT = re.compile(r"[01]([.,]0*)?([eE][+-]?0+)?")
_WORD = re.compile(r"(?!(na|n/a|nan|inf|infinity|null|none)$)[^\W\d]", re.IGNORECASE)
_ADJLIST = "--input-format adjlist if each row is a vertex and its neighbours"


def refuse_lookalikes(table: Table, heading: Heading, options: ReadOptions) -> None:
    """Stop before a later check blames the wrong thing. `--columns` says that it is an edge list."""
    if options.columns is not None:
        return
    rows = list(islice((row for row in table.rows() if row.line >= heading.start), SAMPLE))
    if options.delimiter is None and table.notation is None:
        _brackets(rows)
    if options.input_format is None and not named_ends(heading.names or []):
        _matrix(rows, heading)
    if options.values is None and heading.names is None:
        _row_numbers(rows)
    listing = len(rows) > 1 and len({row.cells[0] for row in rows}) == len(rows) and heading.names is None
    if table.delimiter == SPACE or heading.names is None:
        _surplus_words(rows, heading, listing, spaced=table.delimiter == SPACE and table.notation is None)
    if listing and options.values != "ignore":
        _uneven_rows(rows)


def _brackets(rows: list[Row]) -> None:
    if any(len(row.cells) < 2 for row in rows):
        return
    line, text = rows[0].line, shown(" ".join(rows[0].cells))
    if all(
        re.search(r"[(\[{<][^)\]}>]*$", row.cells[0]) and row.cells[-1].rstrip(",;.")[-1:] in ")]}>"
        for row in rows
    ):
        raise fault(line, f"the brackets in {text} would be part of the labels: write each edge as (0, 1)")
    if all(re.fullmatch(TUPLE, row.cells[0]) and NUMBER.fullmatch(row.cells[1]) for row in rows):
        advice = "write an edge with a value as (0, 1, 2.5), or give --columns 1,2 for two vertices"
        raise fault(line, f"{text} may be an edge and its value, or two vertices: {advice}")


def _matrix(rows: list[Row], heading: Heading) -> None:
    """Nothing but 0 and 1 after the first column, or numbers with labels above and beside them."""
    bits = all(_BIT.fullmatch(cell) for row in rows for cell in row.cells[1:])
    zeros = any(ZERO.fullmatch(cell) for row in rows for cell in row.cells[2:])
    labelled = (heading.names or [])[:1] == [""] and all(
        not NUMBER.fullmatch(row.cells[0]) and all(map(NUMBER.fullmatch, row.cells[1:])) for row in rows
    )
    if len(rows) > 1 and (labelled or (bits and zeros)):
        advice = "give --input-format matrix for rows against columns, or --columns for an edge list"
        raise fault(heading.start, f"this looks like a matrix: {advice}")


def _row_numbers(rows: list[Row]) -> None:
    """A first column that counts the rows, before two that name much the same things."""
    if len(rows) < 4 or any(len(row.cells) != 3 for row in rows):
        return
    first, second, third = zip(*(row.cells for row in rows), strict=True)
    if not counts_up(first) or second[:-1] == first[1:]:  # a path or a cycle counts up too
        return
    if not NUMBER.fullmatch(second[0]) or 2 * len(set(second) & set(third)) >= len(set(third)) > 1:
        cause = "the first column may number the rows or name vertices"
        raise fault(rows[0].line, f"{cause}: give --columns 2,3 or --columns 1,2,3")


def _surplus_words(rows: list[Row], heading: Heading, listing: bool, spaced: bool) -> None:
    """Cells after the second that are no values: parts of labels, or more neighbours."""
    named = max(len(heading.names or ()), 2)
    for line, cells, _ in rows:
        if len(cells) <= named or all(map(NUMBER.fullmatch, cells[:2])):
            continue
        if word := next(filter(_WORD.match, cells[2:]), None):
            cause = "a label may hold spaces" if spaced else "the row has more than two labels"
            mend = "quote such labels or save the file with tabs; " if spaced else ""
            advice = f"give --columns 1,2 only if the first two cells are the ends and {shown(word)} is extra"
            raise fault(
                line, f"{cause} in {shown(' '.join(cells))}: {mend}{advice}" + f", or {_ADJLIST}" * listing
            )


def _uneven_rows(rows: list[Row]) -> None:
    odd = next((row for row in rows if len(row.cells) != len(rows[0].cells)), None)
    if odd and not any("." in cell for row in rows for cell in row.cells[2:]):
        cause = f"{counted(len(odd.cells), 'cell')}, where line {rows[0].line} has {len(rows[0].cells)}"
        ignoring = ", or --values ignore if each is one edge" * all(len(row.cells) > 1 for row in rows)
        raise fault(odd.line, f"{cause}: mend it, or give {_ADJLIST}{ignoring}")
