"""The top of an edge list: which rows are titles, which names the columns, and where the edges begin."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice
from typing import Literal, NamedTuple

from hardsearch.formats.advice import SIZED_ADJLIST, Remedy
from hardsearch.formats.assembly import NoEdgesError
from hardsearch.formats.options import ReadOptions
from hardsearch.formats.text.cells import SPACE, Row
from hardsearch.formats.text.decoding import fault, numbered_lines, shown
from hardsearch.formats.text.table import SAMPLE, Table
from hardsearch.formats.text.titles import is_title, named_counts
from hardsearch.formats.text.values import NUMBER

_MAX_TITLES = 20
_VERTEX = "(?:node|vertex|id|name|label|endpoint|end)"
_END_NAMES = [
    (re.compile(rf"{_VERTEX}*(?:{first}){_VERTEX}*"), re.compile(rf"{_VERTEX}*(?:{second}){_VERTEX}*"))
    for first, second in [
        ("source|src|from|start|origin|tail", "target|tgt|dst|dest|destination|to|end|head|sink"),
        (f"{_VERTEX}[1aui]|first", f"{_VERTEX}[2bvj]|second"),
        ("u", "v"),
        ("i", "j"),
    ]
]


class Heading(NamedTuple):
    """`start` is the line of the first edge. `names` are the columns', where a row or a comment has them."""

    start: int
    width: int
    names: list[str] | None
    in_comment: bool = False
    above: tuple[tuple[int, str], ...] = ()  # the lines of titles, counts and settings


def plain(name: str) -> str:
    """A column's name without case, punctuation or a unit in brackets."""
    return re.sub(r"\(.*\)|\[.*\]|[\W_]", "", name.lower())


def named_ends(names: list[str]) -> tuple[int, int] | None:
    """The columns that are called source and target, or the like."""
    for regexes in _END_NAMES:
        first, second = ([k for k, name in enumerate(names) if p.fullmatch(plain(name))] for p in regexes)
        if first and second and (ends := (_plainest(names, first), _plainest(names, second))).count(-1) == 0:
            if ends[0] != ends[1]:
                return ends
    return None


def _plainest(names: list[str], columns: list[int]) -> int:
    """The column among these whose name the others only add to, as Source Label does to Source; or -1."""
    stems = {k: re.sub("(?<=.)id$", "", plain(names[k])) for k in columns}
    found = [k for k in columns if all(j == k or (stems[k] in stems[j] != stems[k]) for j in columns)]
    return found[0] if found else -1


def counts_up(cells: Sequence[str]) -> bool:
    """Whether the cells are 0, 1, 2, ... or 1, 2, 3, ..."""
    return any(all(cell == str(k) for k, cell in enumerate(cells, first)) for first in (0, 1))


def find_heading(table: Table, options: ReadOptions, notes: list[str]) -> Heading:
    sample = list(islice(table.rows(), SAMPLE))
    if not sample:
        raise NoEdgesError("the file has no edges")
    # Of equally common shapes the last wins, as the body comes after the titles.
    usual = Counter(_shape(row) for row in reversed(sample)).most_common(1)[0][0]
    if options.header is None and table.notation != "brackets":
        if names := _commented_names(table, sample[0], len(usual)):
            return Heading(sample[0].line, len(names), names, in_comment=True)
    titles: list[Row] = []
    for row in sample[:_MAX_TITLES]:
        role = _role(table, row, usual, options, after_names=any(len(t.cells) == len(usual) for t in titles))
        if role == "edge":
            break
        titles.append(row)
        if role == "names":
            break
    if len(titles) == len(sample):
        raise fault(sample[0].line, f"expected two vertices on each row, not {_text(sample[0])}")
    names = titles[-1].cells if titles and (role == "names" or len(titles[-1].cells) == len(usual)) else None
    if names and all(_shape(titles[-1])):
        names = None  # the graph's size
    if titles and _has_row_names(table, titles[-1], sample[len(titles) :], options):
        names = ["", *titles[-1].cells]
        titles[-1] = Row(titles[-1].line, names)
    above = [(row.line, " ".join(row.cells).strip()) for row in titles]
    numbered = (
        titles and titles[-1].cells[0] == "0" and counts_up(titles[-1].cells)
    )  # as pandas names columns
    if numbered or (names and is_title(above[-1][1])):
        notes.append(f"line {above.pop()[0]} is a header: {_text(titles[-1])}")
    return Heading(sample[len(titles)].line, len(usual), names, above=tuple(above))


def _has_row_names(table: Table, header: Row, rows: list[Row], options: ReadOptions) -> bool:
    """R's write.table starts each row with a name of its own, and leaves that column out of the header."""
    names = header.cells
    firsts = [row.cells[0] for row in rows]
    if len(names) < 2 or any(_shape(header)) or len(set(firsts)) < len(firsts):
        return False
    if any(len(row.cells) != len(names) + 1 for row in rows):
        return False
    lines = (line for number, line in numbered_lines(table.text) if number in (header.line, rows[0].line))
    quoted = all(line.lstrip().startswith('"') for line in islice(lines, 2))
    if names[:2] in (["V1", "V2"], ["X1", "X2"]) or (quoted and all(map(str.isdecimal, firsts))):
        return True
    if (quoted or counts_up(firsts)) and options.columns is None and options.values is None:
        cause = f"{_text(header)} is one cell shorter than the rows, which may start with row names"
        raise fault(header.line, cause, Remedy("--columns 2,3", "if so"), Remedy("--columns 1,2,3", "if not"))
    return False


def _text(row: Row) -> str:
    return shown(" ".join(row.cells).strip())


def _shape(row: Row) -> tuple[bool, ...]:
    """Which cells are numbers."""
    return tuple(bool(NUMBER.fullmatch(cell)) for cell in row.cells)


def _commented_names(table: Table, first: Row, width: int) -> list[str] | None:
    """The names in a comment such as `# source target weight` just above the first row."""
    above = [comment for line, comment in table.comments.items() if line < first.line]
    if not above or len(first.cells) != width:
        return None
    names = list(map(str.strip, above[-1][1:].split(None if table.delimiter == SPACE else table.delimiter)))
    ours = names[:2] == ["source", "target"] and table.delimiter == SPACE
    return names if len(names) == width and named_ends(names) and (ours or any(_shape(first))) else None


def _role(
    table: Table, row: Row, usual: tuple[bool, ...], options: ReadOptions, after_names: bool
) -> Literal["title", "names", "edge"]:
    shape = _shape(row)
    if len(shape) < 2:
        return "title"
    if table.notation == "brackets":
        return "edge"
    if options.header is not None:
        if len(shape) != len(usual) and not any(shape[:2]) and not named_ends(row.cells):
            return "edge" if _recurs(table, row, row.cells[:2]) else "title"
        return "names" if options.header else "edge"
    if row.attributes is not None:
        return "edge"
    if not row.cells[0] and len(shape) == len(usual) > 2:
        return "names"  # pandas and R leave the column of row numbers unnamed
    if table.delimiter == "," and row.cells in (["0", "1"], ["0", "1", "2"]) and _is_apart(table, row):
        raise fault(row.line, f"{_text(row)} may be pandas' header or an edge", "--header", "--no-header")
    if all(shape[:2]):
        return "title" if _is_size_row(table, row, len(usual)) else "edge"
    words = [cell for cell, number in zip(row.cells[:2], shape, strict=False) if not number]
    if (shape != usual or not any(shape)) and named_counts(" ".join(row.cells))[1]:
        if len(shape) > len(usual) or not _recurs(table, row, words):
            return "title"
    if (ends := named_ends(row.cells)) and not any(shape):
        return "edge" if _recurs(table, row, [row.cells[k] for k in ends]) else "names"
    if len(shape) == len(usual) > 2 and usual[2] and not any(shape) and not _recurs(table, row, words):
        return "title"
    if shape == usual and any(shape):
        return "edge"
    if _recurs(table, row, words if any(usual[:2]) else row.cells[:2]):
        return "edge"
    if len(shape) != len(usual) or (any(usual) and not any(shape)):
        return "title"
    return _lone_row(table, row, after_names)


def _lone_row(table: Table, row: Row, after_names: bool) -> Literal["title", "edge"]:
    """A row of the usual width whose ends occur nowhere else: a header, or an edge on its own."""
    later = [other for other in islice(table.rows(), SAMPLE) if other.line > row.line]
    if later and named_ends(later[0].cells) and not _recurs(table, later[0], later[0].cells[:2]):
        return "title"
    forms = {form(cell) for other in later for cell in other.cells[:2]}
    if not later or after_names or all(form(cell) in forms for cell in row.cells[:2]):
        return "edge"
    raise fault(row.line, f"{_text(row)} may be a header or an edge", "--header", "--no-header")


def _is_apart(table: Table, row: Row) -> bool:
    """Whether rows follow, and none has one of this row's ends as an end."""
    shares = (not set(row.cells[:2]).isdisjoint(r.cells[:2]) for r in table.rows() if r.line > row.line)
    return not (next(shares, True) or any(shares))


def form(label: str) -> str:
    """What labels of one series share: v1 and v20, or a and b."""
    return "a" if len(label) == 1 and label.isalpha() else re.sub(r"\d+", "0", label)


def _recurs(table: Table, row: Row, labels: list[str]) -> bool:
    """Whether a later row, other than a copy of this one, has one of the labels."""
    wanted = {label for label in labels if table.text.count(label) != 1}
    later = (other.cells for other in table.rows() if other.line > row.line and other.cells != row.cells)
    return bool(wanted) and any(not wanted.isdisjoint(cells) for cells in later)


def _is_size_row(table: Table, row: Row, width: int) -> bool:
    """Whether a first row `n m` or `n n m` gives the numbers of vertices and edges that follow.

    The edges may be listed once, or all in both directions.
    """
    if len(row.cells) > 3 or not all(cell.isdecimal() and len(cell) < 100 for cell in row.cells):
        return False
    *sides, edges = map(int, row.cells)
    later = (other for other in table.rows() if other.line > row.line)
    arcs = []
    worded = None
    for other in later:
        arcs.append(tuple(other.cells[:2]))
        worded = not any(map(NUMBER.fullmatch, arcs[0])) if worded is None else worded
        ends = zip(other.cells, (sides[0], sides[-1]), strict=False)
        fitting = (
            not c.isdecimal() if worded else c.isdecimal() and len(c) < 100 and int(c) <= n for c, n in ends
        )
        if len(arcs) > 2 * edges or not all(fitting):
            return False
    if worded and len({end for arc in arcs for end in arc}) > sum(sides):
        return False
    mirrored = len(arcs) == 2 * edges == len(set(arcs)) and set(arcs) == {arc[::-1] for arc in arcs}
    # Read as an edge, the row changes nothing if it repeats one, or is a loop at a vertex that has edges.
    harmless = tuple(row.cells) in arcs or any(row.cells == [tail, tail] for tail, *_ in arcs)
    both_ways = mirrored and not (harmless and len(row.cells) == width)
    if not arcs or not (len(arcs) == edges or both_ways):
        return False
    if len(row.cells) == width or len(set(sides)) > 1:
        two_mode = [Remedy("--header --two-mode", "for the sizes of two sides")] if len(sides) > 1 else []
        as_size = Remedy("--header", last_resort=len(set(sides)) > 1)
        as_edge = ["--no-header"] if len(row.cells) == width else []
        raise fault(
            row.line,
            f"{_text(row)} may be the graph's size or an edge",
            *two_mode,
            as_size,
            *as_edge,
            SIZED_ADJLIST,
        )
    return True
