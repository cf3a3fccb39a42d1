"""Tables that split into rows as an edge list does, but may be something else.

Three numbers on each row get a warning if they are also the lists of a 2-regular graph. So does `1-2,3-4` on
each line if no label comes again, and `0,1;1,2;2,5`, which is read as two labels and a weight. Several edges
on a line, with single spaces throughout, are refused as columns.
"""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from hardsearch.formats.advice import ADJLIST, MISFIT, SIZED_ADJLIST, WARNING, Remedy
from hardsearch.formats.assembly import ONE_OR_MANY, Listed
from hardsearch.formats.escaping import counted
from hardsearch.formats.graph6 import are_graph6_strings
from hardsearch.formats.options import ReadOptions
from hardsearch.formats.text.cells import SPACE, TUPLE, Row
from hardsearch.formats.text.decoding import fault, numbered_lines, shown
from hardsearch.formats.text.heading import Heading, counts_up, named_ends
from hardsearch.formats.text.table import SAMPLE, Table
from hardsearch.formats.text.values import NUMBER, ZERO

_BIT = re.compile(r"[01]([.,]0*)?([eE][+-]?0+)?")
_WORD = re.compile(r"(?!(na|n/a|nan|inf|infinity|null|none)$)[^\W\d]", re.IGNORECASE)
_END = r"([A-Za-z]\d*+|\d++)"
_PAIRINGS = [  # an edge, and what stands between two
    (f"{_END} {_END}", r" *[,;|\t]\s*| {2,}"),
    (f"{_END},{_END}", r" *[;|\s]\s*"),
    (rf"{_END}(?:-| ?-[->] ?){_END}", r" *[,;|\s]\s*"),
    (rf"\({_END}, ?{_END}\)", r"[,;|\s]*"),
]
_TITLE = re.compile(r"\b(graph|network|instance|matrix|g\d|n ?=)", re.IGNORECASE)
_ONE_A_LINE = "write one edge a line, or all as [(0, 1), (1, 2)]"


def refuse_lookalikes(table: Table, heading: Heading, options: ReadOptions, notes: list[str]) -> None:
    """Stop before a later check blames the wrong thing. `--columns` says that it is an edge list."""
    rows = list(islice((row for row in table.rows() if row.line >= heading.start), SAMPLE))
    if table.notation is None and not (heading.width > 2 and named_ends(heading.names or [])):
        titled = list(islice(table.rows(), SAMPLE))  # a line of edges may pass for a title
        notes += [*_several_edges(table, rows, options), *_several_edges(table, titled, options)][-1:]
    if heading.names is None and (options.columns or options.values == "ignore"):
        notes += _ragged(rows)
    if options.columns is not None:
        return
    if heading.names is None:
        notes += _doubts(table, rows, options)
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


def counts_row(table: Table, heading: Heading) -> Row | None:
    """A first row of a few whole numbers that is wider or narrower than each of the rows below."""
    if heading.names:
        return None
    first, *rows = islice((row for row in table.rows() if row.line >= heading.start), SAMPLE)
    if (
        len(rows) < 2
        or len(first.cells) > 4
        or first.cells[0] == "0"
        or not all(map(str.isdecimal, first.cells))
    ):
        return None
    return first if {len(row.cells) for row in rows} == {heading.width} != {len(first.cells)} else None


def check_tuples(labels: list[str], listed: Listed, of_object: bool, notes: list[str]) -> None:
    """Edges from tuples to plain values look like a dictionary's items, but those never repeat a key."""
    tuples = np.array([label.startswith(("(", "frozenset(")) and label.endswith(")") for label in labels])
    if tuples.any() and (first := tuples[listed.tails]).all() == first.any():
        if (first != tuples[listed.heads]).all():
            row = shown(f"{labels[listed.tails[0]]}, {labels[listed.heads[0]]}")
            keys = len(set(listed.tails)) == len(listed)
            if keys and of_object:
                cause = f"the tuple in {row} may be an edge or neighbours"
                as_edges = Remedy("--input-format edgelist", "if each tuple is one vertex")
                raise fault(listed.lines[0], cause, as_edges, mend="pass a dictionary")
            note = f"each tuple, as in {row}, was read as one vertex"
            notes.append(f"{WARNING}{note}: write an edge with a value as (0, 1, 2.5)" if keys else note)


def note_graph6_labels(labels: list[str], listed: Listed, notes: list[str]) -> None:
    """Vertices that are graph6 codes too. They are in doubt where none stands in both columns."""
    first, second = ([labels[v] for v in ends[:SAMPLE]] for ends in (listed.tails, listed.heads))
    if are_graph6_strings(first) or are_graph6_strings(second):
        doubt = WARNING if set(first).isdisjoint(second) else ""
        notes.append(f"{doubt}labels that are graph6 codes were read as vertices (see --input-format graph6)")


def note_gaps(table: Table, listed: Listed, options: ReadOptions, notes: list[str], timed: bool) -> None:
    """Say that groups of rows were joined. Where they repeat edges as separate graphs would, warn."""
    tails, lines = np.asarray(listed.tails, dtype=np.int64), np.asarray(listed.lines)
    starts = np.setdiff1d(lines.searchsorted(list(table.gaps)), [0, len(lines)])
    if options.one_graph or options.many_graphs or not len(starts):
        return
    _, first, edge_of = np.unique(tails << 32 | listed.heads, return_index=True, return_inverse=True)
    group = starts.searchsorted(np.arange(len(lines)), side="right")
    again = starts[np.unique(group[group[first[edge_of]] < group]) - 1]  # the groups that repeat an edge
    remarks = [comment for line, comment in table.comments.items() if lines[0] < line < lines[-1]]
    sections = remarks and not any(map(_TITLE.search, remarks)) and (tails[starts] != tails[0]).any()
    twice = len(starts) > 1 and (np.bincount(edge_of) == 2).all()  # once for each end
    note = f"{len(starts) + 1:,} groups of rows, with gaps between, were read as one graph"
    if 2 * len(again) < len(starts) or sections or twice or timed or options.duplicates:
        notes.append(f"{note} (see --many-graphs)")
    else:
        notes.append(f"{WARNING}{note}, but line {lines[again[0]]} may start another: {ONE_OR_MANY}")


def are_mutual(lists: dict[str, list[str]]) -> bool:
    """Whether these are the adjacency lists of a simple graph, with each edge at both of its ends."""
    arcs = [(v, u) for v, row in lists.items() for u in row]
    return len(set(arcs)) == len(arcs) > 0 and set(arcs) == {(u, v) for v, u in arcs if u != v}


def _several_edges(table: Table, rows: list[Row], options: ReadOptions) -> Iterator[str]:
    """Lines of short names in pairs, with one sign inside a pair and another between pairs."""
    wanted = {row.line for row in rows}
    lines = list(islice((one for one in numbered_lines(table.text) if one[0] in wanted), len(wanted)))
    tabbed = table.delimiter == SPACE and all("\t" in line for _, line in lines)  # as KONECT sets values off
    columns = options.columns or (options.values and tabbed)
    for pair, between in _PAIRINGS:
        whole = re.compile(rf"\s*{pair}(?>(?:{between}){pair})*+[\s,;]*")
        if not all(whole.fullmatch(line) for _, line in lines):
            continue
        found = {number: re.findall(pair, line) for number, line in lines}
        pairs = [p for some in found.values() for p in some]
        sizes = set(map(len, found.values()))
        if (line := next((number for number, some in found.items() if some[1:]), None)) and 1 in sizes:
            raise fault(line, f"a line holds several edges: {_ONE_A_LINE}")
        # As many pairs on each line may be columns, and two may be two labels, which then come again.
        labels = sizes == {2} and (len(set(pairs)) < len(pairs) or any(v == u for v, u in pairs))
        if line and not (labels or (columns and lines[1:] and len(sizes) == 1)):
            yield f"{WARNING}line {line} may hold several edges, but a line is read as one: {_ONE_A_LINE}"


def _ragged(rows: list[Row]) -> Iterator[str]:
    """Rows of several lengths that hold whole numbers, or vertices throughout, are lists and not edges."""
    widths = {len(row.cells) for row in rows}
    ends = {cell for row in rows for cell in row.cells[:2]}
    others = [cell for row in rows for cell in row.cells[2:]]
    numbers = all(map(str.isdecimal, [*ends, *others]))
    if (
        len(widths) > 2
        if numbers
        else len(widths) > 1 and 2 * sum(cell in ends for cell in others) > len(others)
    ):
        yield f"{MISFIT}rows of {min(widths)} to {max(widths)} cells were each read as one edge"


def _doubts(table: Table, rows: list[Row], options: ReadOptions) -> Iterator[str]:
    """What cannot be told from an edge list without a header, and is read as one."""
    line, cells, _ = rows[0]
    as_pandas = table.delimiter != SPACE or "0\t1" in table.top[:1000]
    if options.header is None and as_pandas and cells in (["0", "1"], ["0", "1", "2"]) and rows[1:]:
        yield f"line {line} was read as an edge (--header if it is pandas' header)"
    if options.input_format or len(rows) < 3:
        return
    lists = {row.cells[0]: row.cells[1:] for row in rows}
    if len(cells) > 2 and len(lists) == len(rows) and are_mutual(lists):
        yield f"{WARNING}give {ADJLIST}, or --input-format edgelist if it is an edge and its value"
    numbered = {str(v): row.cells for v, row in enumerate(rows)}
    if table.notation == "brackets" and rows[3:] and are_mutual(numbered):
        advice = "write those as {0: [1, 2], ...}, or give --input-format edgelist for edges"
        yield f"{WARNING}row k may hold the neighbours of vertex k: {advice}"
    if table.delimiter == SPACE and not options.values and cells[2:] and cells[1].isalpha():
        if all(len(c) == 3 and c[1] == cells[1] and c[2].isdecimal() for _, c, _ in rows):
            advice = "it needs quotes; if it ends in a value, give --values"
            yield f"{WARNING}if {shown(' '.join(cells[1:]))} (line {line}) is one label, {advice}"


def _brackets(rows: list[Row]) -> None:
    if any(len(row.cells) < 2 for row in rows):
        return
    line = rows[0].line
    text = shown(" ".join(rows[0].cells))
    opened = all(re.search(r"[(\[{<][^)\]}>]*$", row.cells[0]) for row in rows)
    if opened and all(row.cells[-1].rstrip(",;.")[-1:] in ")]}>" for row in rows):
        raise fault(line, f"the brackets in {text} would be part of the labels: write each edge as (0, 1)")
    if all(re.fullmatch(TUPLE, row.cells[0]) and NUMBER.fullmatch(row.cells[1]) for row in rows):
        cause = f"{text} may be an edge and its value, or two vertices"
        mend = "write an edge with a value as (0, 1, 2.5)"
        raise fault(line, cause, Remedy("--columns 1,2", "for two vertices"), mend=mend)


def _matrix(rows: list[Row], heading: Heading) -> None:
    """Nothing but 0 and 1 after the first column, or numbers with labels or totals above and beside them."""
    bits = all(_BIT.fullmatch(cell) for row in rows for cell in row.cells[1:])
    zeros = any(ZERO.fullmatch(cell) for row in rows for cell in row.cells[2:])
    labelled = (heading.names or [])[:1] == [""] and all(
        not NUMBER.fullmatch(row.cells[0]) and all(map(NUMBER.fullmatch, row.cells[1:])) for row in rows
    )
    totalled = (heading.names or [""])[-1] == rows[-1].cells[0] and all(
        map(NUMBER.fullmatch, rows[-1].cells[1:])
    )
    if len(rows) > 1 and (labelled or (totalled and heading.width > 2) or (bits and zeros)):
        as_matrix = Remedy("--input-format matrix", "for rows against columns")
        as_edges = [] if bits or totalled else [Remedy("--columns 2,3", "or the like for an edge list")]
        raise fault(heading.start, "this looks like a matrix", as_matrix, *as_edges)


def _row_numbers(rows: list[Row]) -> None:
    """A first column that counts the rows, before two that name much the same things."""
    if len(rows) < 4 or any(len(row.cells) != 3 for row in rows):
        return
    first, second, third = zip(*(row.cells for row in rows), strict=True)
    if not counts_up(first) or second[:-1] == first[1:]:  # a path or a cycle counts up too
        return
    if not NUMBER.fullmatch(second[0]) or 2 * len(set(second) & set(third)) >= len(set(third)) > 1:
        cause = "the first column may number the rows or name vertices"
        raise fault(rows[0].line, cause, "--columns 2,3", "--columns 1,2,3")


def _surplus_words(rows: list[Row], heading: Heading, listing: bool, spaced: bool) -> None:
    """Cells after the second that are no values: parts of labels, or more neighbours."""
    named = max(len(heading.names or ()), 2)
    for line, cells, _ in rows:
        if len(cells) <= named or all(map(NUMBER.fullmatch, cells[:2])):
            continue
        if word := next(filter(_WORD.match, cells[2:]), None):
            cause = "a label may hold spaces" if spaced else "the row has more than two labels"
            mend = "quote such labels or save the file with tabs" if spaced else ""
            case = f"only if the first two cells are the ends and {shown(word)} is extra"
            remedies = [Remedy("--columns 1,2", case), *([ADJLIST, SIZED_ADJLIST] if listing else [])]
            raise fault(line, f"{cause} in {shown(' '.join(cells))}", *remedies, mend=mend)


def _uneven_rows(rows: list[Row]) -> None:
    odd = next((row for row in rows if len(row.cells) != len(rows[0].cells)), None)
    if odd and not any("." in cell for row in rows for cell in row.cells[2:]):
        cause = f"{counted(len(odd.cells), 'cell')}, where line {rows[0].line} has {len(rows[0].cells)}"
        ignoring = Remedy("--values ignore", "if each is one edge")
        raise fault(odd.line, cause, ADJLIST, SIZED_ADJLIST, ignoring, mend="mend it")
