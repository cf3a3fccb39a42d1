"""METIS: a line `n m [fmt [ncon]]`, and then line k lists the neighbours of vertex k, favourite first.

The digits of `fmt` say whether each line starts with the vertex's size, then with its `ncon` weights, and
whether a weight follows each neighbour. An empty line is a vertex without neighbours. PACE's directed graphs
have the same form, with each arc listed once.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Literal

import numpy as np

from hardsearch.errors import InputError
from hardsearch.formats.advice import RefusalError, Remedy
from hardsearch.formats.assembly import (
    Listed,
    Reading,
    assemble,
    count_from_zero,
    count_in,
    numbered_labels,
)
from hardsearch.formats.attributed import DIRECTIONS, ranked, vertex_weights_note
from hardsearch.formats.escaping import counted
from hardsearch.formats.options import ReadOptions
from hardsearch.formats.text.decoding import content_lines, fault, numbered_lines, shown
from hardsearch.formats.text.values import parse_numbers
from hardsearch.instances.caps import check_size

_HEADER = re.compile(r"(\d{1,18})\s+(\d{1,18})(?:\s+([01]{1,3})(?:\s+(\d{1,4}))?)?(?:\s+[%#].*)?", re.ASCII)

_Rows = list[tuple[int, list[str]]]


def likeness(text: str) -> Literal["sure", "edges", "damaged", None]:
    """How much the text looks like METIS, or None if it does not.

    "edges" means that it is as sound as an edge list under its size, and "damaged" that it has only METIS's
    shape.
    """
    line, first = next(content_lines(text), (1, ""))
    if (header := _HEADER.fullmatch(first)) is None:
        return None
    n = int(header[1])
    if not int(header[2]) or sum(1 for _ in islice(content_lines(text), n + 2)) > n + 1:
        return None
    with suppress(InputError):
        rows = _rows(text, line, n)
        listed, _ = _arcs(rows, header, line, ReadOptions(), [])
        widths = {len(words) for _, words in rows if words}
        simple = len(set(zip(listed.tails, listed.heads, strict=True))) == len(listed)
        if simple and listed.is_adjacency() and len(listed) == 2 * int(header[2]):
            return "edges" if widths == {2} and header[3] is None else "sure"
        if simple and header[3] == "0" and len(widths) > 1 and len(listed) == int(header[2]):
            return "sure"
    return "damaged"


def read(text: str, options: ReadOptions) -> Iterator[Reading]:
    try:
        yield _graph(text, options)
    except RefusalError as error:
        remedies = error.remedies or [Remedy("--input-format edgelist", "if each row is one edge")]
        raise RefusalError(f"{error.cause} (read as METIS)", *remedies, mend=error.mend) from error


def _graph(text: str, options: ReadOptions) -> Reading:
    line, first = next(content_lines(text), (1, ""))
    if (header := _HEADER.fullmatch(first)) is None:
        raise fault(line, f"expected the numbers of vertices and edges, not {shown(first)}")
    n, m = int(header[1]), int(header[2])
    check_size(n, m)
    notes: list[str] = []
    listed, leading = _arcs(_rows(text, line, n), header, line, options, notes)
    if leading:
        notes.append(vertex_weights_note())
    arcs = list(zip(listed.tails, listed.heads, strict=True))
    distinct = set(arcs)
    lone = next((k for k, (v, u) in enumerate(arcs) if (u, v) not in distinct), None)
    directed = len(arcs) == m and header[3] == "0"
    if lone is not None and not directed:
        v, u = arcs[lone]
        cause = f"vertex {v + 1} lists {u + 1}, which does not list it"
        raise fault(listed.lines[lone], cause)
    if not (directed or len(arcs) == 2 * m):
        cause = f"the header declares {counted(m, 'edge')}, but the lists hold {len(arcs) / 2:g}"
        raise fault(line, cause)
    notes += [DIRECTIONS] if directed else []
    mirrored = listed.is_adjacency() and len(distinct) == len(arcs)  # then the second mention needs no note
    own: list[str] = []
    graph = assemble(numbered_labels(n, 1), listed, options, own)
    notes += [note for note in own if not (mirrored and "other direction" in note)]
    lists: dict[int, list[int]] = {}
    for v, u in [] if directed else arcs:
        lists.setdefault(v, []).append(u)
    return Reading(ranked(graph, lists), notes=tuple(notes), has_preferences=not directed)


def _rows(text: str, header_line: int, n: int) -> _Rows:
    """The words of each vertex's line. Vertices at the end that have no neighbours may lack their lines."""
    lines = ((k, line) for k, line in numbered_lines(text) if k > header_line)
    rows = [
        (k, re.split("[%#]", line)[0].split())
        for k, line in lines
        if not line.lstrip().startswith(("%", "#"))
    ]
    if len(filled := [row for row in rows if row[1]]) == n:
        return filled  # so empty lines are only gaps
    if beyond := next((line for line, words in rows[n:] if words), None):
        raise fault(beyond, f"the header declares {n:,} vertices, but more lines follow")
    return rows[:n]


def _arcs(
    rows: _Rows, header: re.Match[str], header_line: int, options: ReadOptions, notes: list[str]
) -> tuple[Listed, int]:
    """Each mention of a neighbour, and how many numbers about the vertex itself come first on its line."""
    n = int(header[1])
    sized, vertex_weighted, edge_weighted = (digit == "1" for digit in (header[3] or "").zfill(3))
    leading = sized + (int(header[4] or 0) or vertex_weighted)
    listed = Listed()
    numbers = []
    for v, (line, words) in enumerate(rows):
        rest = words[leading:]
        if 0 < len(words) < leading or (edge_weighted and len(rest) % 2):
            raise fault(line, f"a weight is missing that the header on line {header_line} calls for")
        for word in rest[:: 1 + edge_weighted]:
            listed.add(v, count_in(word, line, min(n, np.iinfo(np.intc).max)) - 1, line)
        numbers += rest[1::2] if edge_weighted else []
    if (heads := np.asarray(listed.heads)).size and heads.min() < 0:  # the lines' own numbers move likewise
        np.asarray(listed.tails)[:] -= 1
        count_from_zero(listed, n, n, notes)
    if numbers and options.values == "ignore":
        notes.append("the edges' numbers were ignored")
    elif numbers:
        listed.values[options.values or "weight"] = parse_numbers(numbers, listed.lines, options)
    return listed, leading
