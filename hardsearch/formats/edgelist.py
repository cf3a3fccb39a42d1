"""Edge lists, as text or CSV."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from hardsearch.errors import InputError
from hardsearch.formats.advice import ADJLIST, MISFIT, SIZED_ADJLIST, WARNING, Remedy
from hardsearch.formats.assembly import Found, Listed, Reading, assemble, each_graph
from hardsearch.formats.escaping import counted
from hardsearch.formats.options import ReadOptions
from hardsearch.formats.text.cells import NO_ATTRIBUTES, Row, quoted
from hardsearch.formats.text.columns import (
    UNNAMED,
    attribute_values,
    choose_columns,
    names_two_kinds,
)
from hardsearch.formats.text.decoding import Part, content_lines, fault, line_at, shown
from hardsearch.formats.text.heading import Heading, find_heading, named_ends
from hardsearch.formats.text.labels import check_comments, tidy_labels
from hardsearch.formats.text.lookalikes import (
    check_tuples,
    counts_row,
    note_gaps,
    note_graph6_labels,
    refuse_lookalikes,
)
from hardsearch.formats.text.table import DELIMITERS, Table, other_delimiters
from hardsearch.formats.text.titles import Size, is_square_size, is_title, sides_line, title_notes
from hardsearch.formats.text.values import DATE, NUMBER, parse_numbers, unnamed_values
from hardsearch.instances import Graph

# The first line of a file from KONECT or the Network Repository says what its columns hold.
_KONECT = re.compile(r"\s*% *(sym|asym|bip) +(\w+)")
# Under this banner the entries are rows against columns, even where the size line has been lost.
_GENERAL = re.compile(r"^[ \t]*%+ *MatrixMarket\b.*\bgeneral\b", re.IGNORECASE | re.MULTILINE)
_END_MARK = re.compile(r"[ \t]*(-1|0)(?:[ \t,;]+\1(?:\.0*)?)*\s*")


def write(graph: Graph) -> str:
    """One edge a line, under a comment that names the columns and that other readers skip."""
    arcs = graph.edge_arcs()
    labels = [quoted(label) for label in graph.labels]
    columns = {
        "source": [labels[v] for v in graph.owners[arcs].tolist()],
        "target": [labels[v] for v in graph.neighbours[arcs].tolist()],
    }
    for name, values in ("weight", graph.weights), ("probability", graph.probabilities):
        if values is not None:
            columns[name] = list(map(repr, values[arcs].tolist()))
    rows = map(" ".join, zip(*columns.values(), strict=True))
    return "\n".join(["# " + " ".join(columns), *rows, ""])


def read(text: str, options: ReadOptions) -> Found:
    text, ending = _without_end_mark(text, options)
    table = Table(text, options)
    top = find_heading(table, options, []) if options.many_graphs else Heading(0, 0, None)
    parts = table.parts(options, top.start, top.names)
    return each_graph(parts, lambda part: _from_table(part, top, options, ending))


def _without_end_mark(text: str, options: ReadOptions) -> tuple[str, list[str]]:
    """The text without a last row of -1, or of 0 under a size that does not count it; and a note of that."""
    start = text.rstrip().rfind("\n") + 1
    if (mark := _END_MARK.fullmatch(text, start)) is None or options.header is False:
        return text, []
    rows = [re.split(r"[\s,;]+", line) for _, line in content_lines(text[:start])]
    if len(rows) < 2 or any(cell.startswith("-") for cells in rows for cell in cells[:2]):
        return text, []
    size, *edges = rows
    ends = mark[1] == "-1" or _counts(size, edges)
    if not ends:
        return text, []
    rest = Part(text[:start])
    rest.first = line_at(text, 0)
    return rest, [f"line {line_at(text, start)} marks the end: {shown(mark[0].strip())}"]


def _counts(size: list[str], edges: list[list[str]]) -> bool:
    """Whether the row `n m` gives the number of these edges, whose ends are numbers from 1 to n."""
    words = [size[0], *(cell for cells in edges for cell in cells[:2])]
    if size[1:] != [str(len(edges))] or not all(word.isdecimal() and len(word) < 19 for word in words):
        return False
    return all(0 < int(word) <= int(size[0]) for word in words)


def _from_table(table: Table, top: Heading, options: ReadOptions, ending: list[str]) -> Reading:
    """The names in `top`, the whole file's heading, hold for a part that has none of its own."""
    cells = f"cells are separated by {DELIMITERS.get(table.delimiter, repr(table.delimiter))}"
    notes = [f"edges are written with {table.notation}" if table.notation else cells, *ending]
    heading = top._replace(above=()) if top.names else find_heading(table, options, notes)
    with suppress(InputError):
        if top.names and (own := find_heading(table, replace(options, header=None), notes)).names:
            heading = own
    options = _with_konect_header(table.top, heading, options)
    counts = counts_row(table, heading)
    if counts and options.header is None:
        notes.append(f"{MISFIT}line {counts.line} was read as an edge, but may hold counts (see --header)")
    try:
        refuse_lookalikes(table, heading, options, notes)
        return from_rows(table.rows(), heading, options, notes, table)
    except InputError as error:
        if doubts := [note for note in notes if note.startswith(WARNING) and not note.startswith(MISFIT)]:
            raise InputError(doubts[0].removeprefix(WARNING)) from error  # the likelier cause
        if counts and options.header is None and not (options.columns or options.values):
            cause = f"{counted(len(counts.cells), 'cell')}, unlike all rows below, so these may be counts"
            remedies = Remedy("--header"), ADJLIST._replace(last_resort=True), SIZED_ADJLIST
            raise fault(
                counts.line, f"{cause}: {shown(' '.join(counts.cells))}", *remedies, mend="mend it"
            ) from error
        raise


def from_rows(
    rows: Iterable[Row], heading: Heading, options: ReadOptions, notes: list[str], table: Table | None = None
) -> Reading:
    """The graph of rows of cells. Those of an object have no `table` of text behind them."""
    (ends, values), delimiter = choose_columns(heading, options), table.delimiter if table else ","
    index: dict[str, int] = {}
    words: dict[str, list[str]] = {what: [] for what in values}
    listed = Listed()
    data = []
    for line, cells, extra in _edge_rows(rows, heading, options, notes, table):
        for what, k in values.items():
            words[what].append(cells[k] if k < len(cells) else "")
        data.append(extra or NO_ATTRIBUTES)
        tail = index.setdefault(cells[ends[0]], len(index))
        listed.add(tail, index.setdefault(cells[ends[1]], len(index)), line)
    labels, listed.values = list(index), attribute_values(data, listed.lines, options, notes)
    if not (heading.names or options.input_format or options.columns or options.two_mode):
        check_tuples(labels, listed, table is None, notes)
    if table:
        check_comments(table, labels, heading.start, heading.width, notes)
    if not (table and heading.in_comment and heading.names and heading.names[0] == "source"):
        labels = tidy_labels(labels, listed, notes)
    if not options.values and _holds_no_values(words.get(UNNAMED, []), heading):
        del words[UNNAMED]
    for what, column in words.items():
        numbers = parse_numbers(column, listed.lines, options, delimiter=delimiter)
        found = unnamed_values(numbers, heading.start, options, notes) if what == UNNAMED else {what: numbers}
        listed.values = found | listed.values
    used = {*ends, *(k for what, k in values.items() if what in words)}
    names = heading.names or []
    if unused := [k for k in range(max(heading.width, len(names))) if k not in used]:
        listing = ", ".join(shown(names[k]) if k < len(names) and names[k] else str(k + 1) for k in unused)
        notes.append(f"ignored column {listing} (see --columns)")
    if table:  # where a column is ignored, a time in it may be why an edge comes again
        note_gaps(table, listed, options, notes, timed=bool(unused))
    if table and options.two_mode is None and _GENERAL.search(table.top):
        options = replace(options, two_mode=not listed.is_adjacency())
    if not (options.input_format or named_ends(names)):
        note_graph6_labels(labels, listed, notes)
    labels = _settle_modes(labels, listed, names_two_kinds(heading.names, ends), options, notes)
    graph = assemble(labels, listed, options, notes)
    size = Size(graph.vertices, graph.edges, len(listed))
    if heading.above and options.two_mode is None:
        _check_sides(heading, graph, listed, size, notes)
    return Reading(graph, notes=(*notes[:1], *title_notes(heading.above, size), *notes[1:]))


def _check_sides(heading: Heading, graph: Graph, listed: Listed, size: Size, notes: list[str]) -> None:
    """Where a line above the edges speaks of two sides, they must not merge in silence."""
    tails, heads = np.asarray(listed.tails), np.asarray(listed.heads)
    columns = len(np.unique(tails)), len(np.unique(heads))
    if not (np.isin(heads, tails).any() and (found := sides_line(heading.above, size, columns))):
        return
    line, text = found
    cause = f"{shown(text)} may speak of two sides, but the two columns share labels"
    simple = graph.edges == len(listed)
    if is_square_size(heading.above):  # a symmetric matrix is listed whole, or by one of its triangles
        numbers = np.array(
            [int(label) if label.isdecimal() and len(label) < 19 else 0 for label in graph.labels]
        )
        if listed.is_adjacency() or (simple and len(set(numbers[tails] < numbers[heads])) == 1):
            notes.append("both columns name one set of vertices (--two-mode if each side has its own names)")
            return
        plausible = simple
    else:
        plausible = is_title(text) or (graph.bipartite and not (tails == heads).any())
    if not plausible:
        raise fault(line, cause, "--two-mode", "--one-mode")
    notes.append(f"{WARNING}line {line}: {cause}, and were read as one set: give --two-mode or --one-mode")


def _with_konect_header(text: str, heading: Heading, options: ReadOptions) -> ReadOptions:
    if (konect := _KONECT.match(text)) is None:
        return options
    if options.two_mode is None:
        options = replace(options, two_mode=konect[1] == "bip")
    if options.columns is None and heading.names is None and heading.width > 2:
        weighted = konect[2] != "unweighted" or options.values is not None
        options = replace(options, columns="1,2,3" if weighted else "1,2")
    return options


def _edge_rows(
    rows: Iterable[Row], heading: Heading, options: ReadOptions, notes: list[str], table: Table | None
) -> Iterator[Row]:
    """The rows under the heading, each checked to hold one edge."""
    (first, second), delimiter = choose_columns(heading, options)[0], table.delimiter if table else ","
    width = max(heading.width, len(heading.names or ()))
    for row in rows:
        if (line := row.line) < heading.start:
            continue
        if (cells := row.cells) == heading.names and not heading.in_comment and table:
            notes.append(f"line {line} repeats the header")
            table.gaps.add(line)
        elif len(cells) <= max(first, second) or (delimiter != " " and not (cells[first] and cells[second])):
            remedies = other_delimiters(cells[0], delimiter) if table and len(cells) == 1 else []
            raise fault(line, f"expected two vertices, not {shown(delimiter.join(cells))}", *remedies)
        elif len(cells) > width and options.columns is None and options.values != "ignore":
            cause = f"{len(cells)} cells, where the other rows have {width}"
            remedies = other_delimiters(delimiter.join(cells), delimiter) if table else []
            ends = Remedy(f"--columns {first + 1},{second + 1}", "to read only the ends")
            raise fault(line, cause, *remedies, ends, mend="quote labels that hold the delimiter")
        else:
            yield row


def _holds_no_values(column: list[str], heading: Heading) -> bool:
    """Whether a column is of dates, of None, or of text under a header."""
    text = heading.names is not None and not any(map(NUMBER.match, column))
    return bool(column) and (text or all(map(DATE.fullmatch, column)) or set(column) <= {"None", "null", ""})


def _settle_modes(
    labels: list[str], listed: Listed, two_kinds: bool, options: ReadOptions, notes: list[str]
) -> list[str]:
    """Keep the two columns' vertices apart where they are two sets that share labels."""
    tails, heads = np.asarray(listed.tails), np.asarray(listed.heads)
    if options.two_mode is False or not (shared := np.isin(heads, tails)).any():
        return labels
    if options.two_mode is None:
        if two_kinds:
            cause = f"{shown(labels[heads[shared.argmax()]])} is in both columns, which are named"
            raise fault(listed.lines[shared.argmax()], f"{cause} as two kinds", "--two-mode", "--one-mode")
        if (tails == heads).any():
            notes.append("both columns name one set of vertices (--two-mode if each side has its own names)")
        return labels
    left, tails[:] = np.unique(tails, return_inverse=True)
    right, heads[:] = np.unique(heads, return_inverse=True)
    heads += len(left)
    notes.append("the columns are two sets of vertices, labelled L.name and R.name (see --one-mode)")
    return [f"L.{labels[v]}" for v in left] + [f"R.{labels[v]}" for v in right]
