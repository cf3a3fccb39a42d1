"""Multicode and planar code, the binary formats of House of Graphs, plantri and the Ghent generators.

A graph is its number of vertices, and then a list of neighbours for each vertex, ended by 0. Multicode lists
only higher neighbours, and has no list for the last vertex. After a first byte of 0, numbers have two bytes.
"""

import re
from collections.abc import Iterator
from itertools import chain, takewhile

from hardsearch.errors import InputError
from hardsearch.formats.assembly import Found, Listed, Reading, assemble, each_graph, numbered_labels
from hardsearch.formats.options import ReadOptions

_HEADER = re.compile(r">>(multi|planar)_code(?: (le|be))?<<")


def is_multicode(data: bytes, name: str, options: ReadOptions) -> bool:
    if options.input_format:
        return options.input_format == "multicode"
    named = name.lower().removesuffix(".gz").endswith((".mc", ".multicode")) and data.endswith(b"\0")
    return bool(_HEADER.match(data[:30].decode("latin-1"))) or (named and not data.startswith(b"\xff\xfe"))


def read(text: str, options: ReadOptions) -> Found:
    """`text` has a character for each byte."""
    return each_graph(_graphs(text), lambda found: _graph(found[0], found[1], options))


def _graph(n: int, arcs: set[tuple[int, int]], options: ReadOptions) -> Reading:
    listed = Listed()
    for v, u in sorted(arcs):
        listed.add(v - 1, u - 1, 1)
    return Reading(assemble(numbered_labels(n, 1), listed, options, []))


def _graphs(text: str) -> Iterator[tuple[int, set[tuple[int, int]]]]:
    header = _HEADER.match(text)
    planar = header is not None and header[1] == "planar"
    big_endian = header is not None and header[2] == "be"
    octets = iter(text[header.end() if header else 0 :].encode("latin-1"))
    pairs = zip(octets, octets, strict=False)
    shorts = (a << 8 | b if big_endian else b << 8 | a for a, b in pairs)
    for number, first in enumerate(octets, 1):
        numbers = octets if first else shorts
        n = first or next(shorts, 0)
        arcs = set()
        ended = chain(numbers, [-1])
        for v in range(1, n + planar):
            for u in takewhile(bool, ended):
                if not (0 < u <= n and (u > v or (planar and u != v))):
                    format_name = "planar code" if planar else "multicode"
                    raise InputError(f"graph #{number} is cut short, has a loop, or is not {format_name}")
                arcs.add((min(v, u), max(v, u)))
        yield n, arcs
