"""What nauty's showg and listg print: each graph's order, and then its lists, its matrix or its edges.

They may be plain, or made with -a, -A, -c, -d, -e, -q or -t. That of `-c -o1` cannot be told from one that is
numbered from 0, and is refused if its last vertex has an edge.
"""

import re
from collections.abc import Iterator
from itertools import combinations, compress, product
from typing import Literal

from hardsearch.errors import InputError
from hardsearch.formats.assembly import Found, Listed, Reading, assemble, each_graph, numbered_labels
from hardsearch.formats.options import ReadOptions
from hardsearch.formats.text.decoding import fault, shown
from hardsearch.instances.caps import check_size

TITLE = re.compile(r"(?:Graph \d+, order |!Graph \d+\.\s+n=|;n)(\d{1,9})(?:\.| \$=\d+ g|g)")

_GAP = re.compile(r"(?>\s|\$\$|^(?:>[ACZ] |#).*)*+", re.MULTILINE)
_NUMBER = r"\d{1,9}+(?!\d)"
_ORDER = re.compile(r"(\d{1,9})(?= *\n)|(?=(\d{1,9}) \d)")  # all that -q leaves of a title
_SIZE = re.compile(r"\s*(\d{1,9}) (\d{1,9})( 1)? *$", re.MULTILINE)
_Pairs = list[tuple[int, int]]


def likeness(text: str) -> Literal["sure", "sizes", None]:
    """How much the text looks like showg's output, or None if it does not.

    "sure" means that no other format looks like it, and "sizes" that its rows `n m` may as well be edges.
    """
    if TITLE.match(text, _after_gap(text, 0)):
        return "sure"
    try:
        graphs = [(form, len(pairs)) for _, _, form, pairs in _graphs(text)]
    except InputError:
        return None
    if any(form == "own" for form, _ in graphs):
        return "sure"
    sizes = [size for form, size in graphs if size and form == "edges"]
    return "sizes" if len(sizes) > 1 and max(sizes) > 1 else None


def read(text: str, options: ReadOptions) -> Found:
    return each_graph(_graphs(text), lambda found: _graph(found[0], found[1], found[3], options))


def _graph(line: int, n: int, pairs: _Pairs, options: ReadOptions) -> Reading:
    first = max(max(map(max, pairs), default=0) - n + 1, 0)  # -o numbers the vertices from elsewhere
    listed = Listed()
    arcs = set(pairs)
    for v, u in sorted(pairs):
        if v <= u or (u, v) not in arcs:
            listed.add(v - first, u - first, line)
    notes: list[str] = []
    return Reading(assemble(numbered_labels(n, first), listed, options, notes), notes=tuple(notes))


def _after_gap(text: str, place: int) -> int:
    return found.end() if (found := _GAP.match(text, place)) else place


def _graphs(text: str) -> Iterator[tuple[int, int, str, _Pairs]]:
    """Each graph's line, order, form and edges. The form is "own" where no other format looks like it."""
    end, last, line = 0, 0, 1
    while (start := _after_gap(text, end)) < len(text):
        line = line + text.count("\n", last, start)
        last = start
        if not (title := TITLE.match(text, start) or _ORDER.match(text, start)):
            raise fault(line, f"expected the next of nauty's graphs, not {shown(text[start : start + 70])}")
        n = int(title[title.lastindex or 1])
        form, pairs, end = _body(text, title, n)
        if end < 0 or (pairs and max(map(max, pairs)) - min(map(min, pairs)) >= n):
            other = ", or has -o" if ";" in title[0] else ""
            raise fault(line, f"this graph of order {n:,} is cut short or damaged{other}")
        check_size(n)
        yield line, n, form, pairs


def _take(regex: str, text: str, start: int) -> tuple[str, int]:
    found = re.compile(regex, re.ASCII).match(text, start)
    return (found[0], found.end()) if found else ("", -1)


def _body(text: str, title: re.Match[str], n: int) -> tuple[str, _Pairs, int]:
    """The form, the edges and the end of what follows a title. The end is -1 if it does not fit."""
    if title[0].startswith(";"):
        body, end = _take(rf"(?>{_NUMBER}|[\s;])*+\.", text, title.end())
        rows = enumerate(body[:-1].split(";"))
        return "own", [(v, int(u)) for v, row in rows for u in row.split()], end
    body, end = _take(rf"(?>\s*+{_NUMBER} :(?>\s*+{_NUMBER})*+\s*+[;.]){{{n}}}+", text, title.end())
    if body:
        lists = re.findall(r"(\d+) :([\d\s]*)", body)
        return "own", [(int(v), int(u)) for v, row in lists for u in row.split()], end
    if not title[0].isdigit() and (size := _SIZE.match(text, title.end())) and int(size[1]) == n:
        body, end = _take(rf"(?>\s++{_NUMBER} {_NUMBER}){{{int(size[2])}}}+(?= *\n| *\Z)", text, size.end())
        ends = list(map(int, body.split()))
        if not title[0] and (len(ends) > n * (n - 1) or max(ends, default=0) > n):
            end = -1
        own = (size[3] and ends) or re.search(r"\d \d+ +\d+ \d", body)
        return "own" if own else "edges", list(zip(ends[::2], ends[1::2], strict=True)), end
    return _matrix(text, title.end(), n) if title[0] and n * (n - 1) <= 2 * len(text) else ("", [], -1)


def _matrix(text: str, start: int, n: int) -> tuple[str, _Pairs, int]:
    """Bits, with or without spaces, in full or above the diagonal."""
    row = _take(r"\s*+[01 ]*+(?!\S)", text, start)[0].strip()
    full = len(row.replace(" ", "")) == n and row.startswith("0")
    widths = [n] * n if full else list(range(n - 1, 0, -1))
    body, end = _take(rf"(?>\s*+[01]){{{sum(widths)}}}+(?!\S)", text, start)
    rows = body.replace(" ", "").split()
    places = product(range(n), repeat=2) if full else combinations(range(n), 2)
    pairs = [(v, u) for v, u in compress(places, map(int, "".join(rows)))]
    if list(map(len, rows)) != widths or (full and set(pairs) != {(u, v) for v, u in pairs}):
        end = -1
    return "matrix" if n < 3 or (full and " " in row) else "own", pairs, end
