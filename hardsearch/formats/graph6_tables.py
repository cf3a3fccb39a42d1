"""Tables and printed lists in which one column holds graph6 or sparse6 codes, so that each row is a graph.

The table may be CSV, TSV, JSON, a printed list or frame, or an object, and its other columns are ignored.
Short words are codes by chance, so the first of these rules that fits says what a column of codes holds.

- It holds vertices if its header, such as `graph` or `g6`, stands in another row too, or if it is one of two
  under `graph` or `code` and the other header does.
- It holds graphs if it is headed `graph6`, `g6`, `sparse6` or `s6`, or is chosen by `--columns`.
- It holds vertices if it is one of two, shares values with another column, or stands under a header such as
  `source,target`.
- It holds graphs if it is headed `graph` or `code`, or has a code with a sign, such as `D?{`.
- With only letters it holds graphs, unless codes come again, or the other end holds names that come again or
  are as short.

Codes that are read as vertices get a note, unless the header names the ends. It is a warning if no vertex is
in both columns. `--input-format` overrules all this.
"""

import re
from collections.abc import Iterable
from contextlib import suppress
from itertools import chain, count, islice, takewhile

from hardsearch.errors import InputError
from hardsearch.formats.assembly import Found
from hardsearch.formats.graph6 import LINE, are_graph6_strings, from_lines, graph_lines, is_graph6_string
from hardsearch.formats.options import ReadOptions
from hardsearch.formats.text.cells import Row, cells_of
from hardsearch.formats.text.columns import names_two_kinds
from hardsearch.formats.text.heading import named_ends, plain
from hardsearch.formats.text.notation import NUMPY, WRAPPER, bracketed_rows
from hardsearch.formats.text.values import NUMBER

_SAMPLE = 100
_DELIMITERS = "\t;, |"  # the bar comes last, as codes hold bars too
_NAME = re.compile(r"(canonical)?((graph|sparse|g|s)6(codes?|strings?)?|graphs?|codes?)")
_STRING = re.compile(r"""b?(['"])((?>(?!\1)[^\\\n]|\\[^n])*+)(?:\\n)?\1""")  # networkx ends a code with \n
_FLAT = re.compile(r"[\w.=]*\(?[\[({](?>s,?|[\[(]s,?[\])],?)*+[\])}]+")  # a list, with s for each string


def from_text(text: str, options: ReadOptions) -> Found | None:
    """The graphs of a text that is such a table or list, and not just a code on each line."""
    lines = [line for _, line in islice(graph_lines(text), _SAMPLE)]
    head = "".join(lines)[:10_000]
    if WRAPPER.match(head) and any(is_graph6_string(string) for _, string in _STRING.findall(head)):
        whole = NUMPY.sub(r"\1", "\n".join(line for _, line in graph_lines(text)))
        if _FLAT.fullmatch("".join(_STRING.sub("s", whole).split())):
            codes = ([code.replace("\\\\", "\\")] for _, code in _STRING.findall(whole))
            return from_rows(map(Row, count(1), codes), options)
        with suppress(InputError):
            return from_rows(chain(*bracketed_rows(graph_lines(_STRING.sub(r'"\2"', text)))), options)
    fits = {d: sum(any(map(is_graph6_string, cells_of(line, d))) for line in lines[:20]) for d in _DELIMITERS}
    delimiter = max(fits, key=fits.__getitem__)
    if fits[delimiter] and (_is_word(lines[0]) or any(cells_of(line, delimiter)[1:] for line in lines)):
        return from_rows((Row(k, cells_of(line, delimiter)) for k, line in graph_lines(text)), options)
    return None


def from_rows(rows: Iterable[Row], options: ReadOptions) -> Found | None:
    """The graphs of the rows, under any titles and header. None for edges, as when a heading is a vertex."""
    asked = options.input_format == "graph6"
    as_edges = options.input_format or options.two_mode or "," in (options.columns or "")
    sample = list(islice(rest := iter(rows), _SAMPLE))
    if (as_edges and not asked) or not any(row.line for row in sample):
        return None
    if len(sample) == 1 and (asked or sample[0].cells[2:]) and all(map(is_graph6_string, sample[0].cells)):
        sample = [Row(sample[0].line, [code]) for code in sample[0].cells]
    top, found = _layout(sample)
    header = sample[top - 1].cells if top else []
    body = sample[top:]
    again = {cell for row in sample if row.cells != header for cell in row.cells} & set(header)
    vertex = again and any(is_name(c) and (c in again or not (header[2:] or "6" in c)) for c in header)
    indexed = len(body[0].cells) > len(header) and 0 not in found  # pandas and R give an index no name
    names = {} if vertex and not (asked or options.columns) else dict(enumerate(header, int(indexed)))
    found = [k for k in found if options.columns in (None, str(k + 1), names.get(k))]
    named = [k for k in found if options.columns or (is_name(names.get(k)) and "6" in names[k])]
    if len(found := named or found) > 1 and asked:
        raise InputError("several columns hold codes: give --columns with the name or the number of one")
    likely = len(found) == 1 and not (options.one_graph or vertex) and _are_graphs(header, body, found[0])
    if not (likely or (len(found) == 1 and (asked or named))):
        return None
    notes = [f"line {row.line} is a heading" for row in sample[:top] if row.line]
    notes.append(f"column {found[0] + 1} was read as codes (--input-format edgelist if they are vertices)")
    rest = (row for row in chain(body, rest) if row.cells != header or not header)  # files may be joined
    return from_lines(((row.line, _column([row], found[0])[0]) for row in rest), notes)


def is_name(cell: object) -> bool:
    """Whether a column of codes may be called so."""
    return bool(_NAME.fullmatch(plain(str(cell))))


def _column(rows: list[Row], k: int) -> list[str]:
    return [row.cells[k] if k < len(row.cells) else "" for row in rows]


def _layout(rows: list[Row]) -> tuple[int, list[int]]:
    """How many rows are titles and header, and which columns under them hold codes."""
    named = rows[0].line == 0  # an object's own names
    head = rows[: min(len(rows) - 1, 5)]
    above = takewhile(
        lambda row: all(is_name(cell) or not is_graph6_string(cell) for cell in row.cells), head
    )
    top = 1 if named else next((k for k, row in enumerate(above, 1) if any(map(is_name, row.cells))), 0)
    width = len(rows[(top + len(rows)) // 2].cells)
    if (found := [k for k in range(width) if are_graph6_strings(_column(rows[top:], k))]) and not top:
        top = len(list(takewhile(_is_word, _column(rows[:-1], found[0]))))
    return top, found


def _is_word(cell: str) -> bool:
    """Whether this may be a title or a column's name. A damaged code is neither."""
    word = re.fullmatch(r"[a-z_\d]*|[A-Z][a-z_]{3,}|[\w.]+ \w\w.*", cell := cell.strip('",;'))
    return is_name(cell) or bool(word and not is_graph6_string(cell))


def _are_graphs(header: list[str], body: list[Row], k: int) -> bool:
    """Words such as CA, Cu and Dog are codes by chance. As vertices they come again, or meet other names."""
    codes = _column(body, k)
    others = {cell for row in body for cell in row.cells[:k] + row.cells[k + 1 :]}
    if named_ends(header) or names_two_kinds(header, (0, 1)) or set(codes) & {*header, *others}:
        return False
    if any(map(is_name, header)) or any(is_graph6_string(c) and not re.fullmatch(r":?\w+", c) for c in codes):
        return len(body) > 1 or sum(map(bool, map(LINE.fullmatch, others))) < 2
    ends = [end for end in _column(body, int(k == 0)) if k < 2 and end and not NUMBER.fullmatch(end)]
    named = len(set(ends)) < max(len(ends), 2) or all(re.fullmatch("[A-Z][A-Za-z]{,2}", end) for end in ends)
    matrix = others == {"0", "1"} and len(body[0].cells) > 2
    varied = len(set(codes)) == len(codes) or (k > 1 and 2 * len(set(codes)) > len(codes))
    return varied and all(map(is_graph6_string, codes)) and not (matrix or (ends and named))
