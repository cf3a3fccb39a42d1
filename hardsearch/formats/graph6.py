"""nauty's graph6 and sparse6: one graph a line, in printable characters of six bits each."""

import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from hardsearch.errors import TooLargeError
from hardsearch.formats.assembly import (
    Found,
    Listed,
    NoEdgesError,
    Reading,
    assemble,
    from_edges,
    numbered_labels,
)
from hardsearch.formats.options import ReadOptions
from hardsearch.formats.text.decoding import content_lines, fault, shown
from hardsearch.instances import Graph
from hardsearch.instances.caps import check_size

LINE = re.compile(r"(?:>>(?:graph|sparse|digraph)6<<)?([:;&]?)([?-~]*)")
REMARK = re.compile(r">[ACZ] |>>\w+6<<$")  # what nauty prints on standard error, or a header on its own
MAX_WRITTEN_VERTICES = 20_000  # a bit for each pair of vertices: 33 MB

_BITS = (np.arange(-63, 65)[:, None] >> np.arange(5, -1, -1) & 1).astype(np.uint8)  # by character


def write(graph: Graph) -> str:
    n = graph.vertices
    if n > MAX_WRITTEN_VERTICES:
        raise TooLargeError(f"graph6 is written for up to {MAX_WRITTEN_VERTICES:,} vertices, not {n:,}")
    arcs = graph.edge_arcs()
    high = graph.neighbours[arcs].astype(np.int64)
    places = high * (high - 1) // 2 + graph.owners[arcs]
    body = np.full(_length(n), 63, dtype=np.uint8)
    np.add.at(body, places // 6, (32 >> places % 6).astype(np.uint8))
    size = [n] if n < 63 else [63, n >> 12, n >> 6 & 63, n & 63]
    return "".join(chr(63 + six) for six in size) + body.tobytes().decode() + "\n"


def read(text: str, options: ReadOptions) -> Found:
    return from_lines((line, string.rstrip(",;").strip('"')) for line, string in graph_lines(text))


def graph_lines(text: str) -> Iterator[tuple[int, str]]:
    return ((line, content) for line, content in content_lines(text) if not REMARK.match(content))


def from_lines(lines: Iterable[tuple[int, str]], remarks: Sequence[str] = ()) -> Found:
    """Each line's graph, or the name of one that has no edges."""
    for line, content in lines:
        if not ((found := LINE.fullmatch(content)) and found[2]):
            raise fault(line, f"{shown(content)} is not graph6 or sparse6: see --input-format")
        prefix, string = found.groups()
        if prefix in ("&", ";"):
            raise fault(line, "digraph6 and incremental sparse6 are not read: convert to graph6")
        n, body = _size(string.encode(), line)
        notes = list(remarks)
        try:
            graph = _sparse(n, body, line, notes) if prefix else _dense(n, body, line)
        except NoEdgesError:
            yield f":{line}"
        else:
            # Standard input cannot be looked at again, so a short graph is named by its string too.
            place = f":{line} {prefix}{string}" if len(prefix + string) <= 60 else f":{line}"
            yield Reading(graph, place, tuple(notes))


def has_right_length(line: str) -> bool:
    """Whether a line that fits LINE is as long as graph6 of its size. `a|b` fits LINE, too."""
    return line[0] in ":;&>~" or len(line) == 1 + _length(ord(line[0]) - 63)


def is_graph6_string(cell: str) -> bool:
    """Whether a cell is a sound graph6 or sparse6 string, as far as its length and its last bits tell."""
    if not ((found := LINE.fullmatch(cell)) and found[2] and has_right_length(cell)):
        return False
    return not ("@" < cell[0] < "~" and _padding(ord(cell[0]) - 63, ord(cell[-1])))


def are_graph6_strings(cells: Sequence[object]) -> bool:
    """Whether half or more of the cells are such strings, and not just the `?` or `@` of a graph without
    pairs."""
    return 2 * sum(len(cell) > 1 and is_graph6_string(cell) for cell in map(str, cells)) >= len(cells) > 0


def _length(n: int) -> int:
    return (n * (n - 1) // 2 + 5) // 6


def _padding(n: int, last: int) -> int:
    return (last - 63) % (1 << -(n * (n - 1) // 2) % 6)


def _size(string: bytes, line: int) -> tuple[int, bytes]:
    start, end = (0, 1) if string[0] != 126 else (1, 4) if string[1:2] != b"~" else (2, 8)
    if len(string) < end:
        raise fault(line, "the number of vertices is cut short")
    n = 0
    for char in string[start:end]:
        n = n << 6 | char - 63
    check_size(n)
    return n, string[end:]


def _dense(n: int, body: bytes, line: int) -> Graph:
    if len(body) != _length(n):
        cause = f"graph6 of {n:,} vertices has {_length(n):,} characters after the size, not {len(body):,}"
        raise fault(line, f"{cause}: the line is damaged, or see --input-format")
    if body and _padding(n, body[-1]):
        raise fault(line, "the bits that pad graph6 are not zero: the line is damaged, or see --input-format")
    if not body.strip(b"?"):
        raise NoEdgesError
    sixes = np.frombuffer(body, dtype=np.uint8) - 63
    check_size(n, int(np.bitwise_count(sixes).sum()))
    busy = np.flatnonzero(sixes)
    which, offset = np.nonzero(_BITS[sixes[busy] + 63])
    places = busy[which] * 6 + offset
    column_starts = np.arange(n) * (np.arange(n) - 1) // 2
    high = np.searchsorted(column_starts, places, side="right") - 1
    return from_edges(numbered_labels(n, 0), places - column_starts[high], high, {})


def _sparse(n: int, body: bytes, line: int, notes: list[str]) -> Graph:
    """Each word is a step bit and a vertex x: an edge to the current vertex, or a jump if x is beyond it."""
    k = max(n - 1, 0).bit_length() or 1
    bits = _BITS[np.frombuffer(body, dtype=np.uint8)].ravel()
    words = bits[: len(bits) // (k + 1) * (k + 1)].reshape(-1, k + 1)
    targets = np.zeros(len(words), dtype=np.int64)
    for column in range(1, k + 1):
        targets = 2 * targets + words[:, column]
    steps = np.cumsum(words[:, 0], dtype=np.int64)
    after = steps + np.maximum.accumulate(np.maximum(targets - steps, 0))
    current = np.concatenate([[0], after[:-1]])[: len(words)] + words[:, 0]
    if (after[:-2] >= n).any() and (after >= n).argmax() * (k + 1) < len(bits) - 6:
        raise fault(line, f"sparse6 goes past its {n:,} vertices: the line is damaged")
    edges = np.flatnonzero((targets <= current) & (current < n))
    edges = edges[np.lexsort((targets[edges], current[edges]))]
    listed = Listed.of(targets[edges], current[edges], np.full(len(edges), line))
    return assemble(numbered_labels(n, 0) if len(listed) else [], listed, ReadOptions(), notes)
