"""The lines above a graph's first row: titles, counts such as `6 5` or `n=6`, and settings.

Only prose is passed over as a title. Counts are compared with the graph that was read, and settings are
reported as not applied, since either may show that the rows mean something else.
"""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from hardsearch.formats.advice import MISFIT, WARNING
from hardsearch.formats.escaping import counted
from hardsearch.formats.text.decoding import fault, shown

Line = tuple[int, str]

_WORDS = {
    "vertices": r"n|v|nv|nodes?|vertices|verts|order",
    "edges": r"m|e|ne|edges?|arcs?|links|nnz",
    "sides": r"n[rc12]|n?rows|n?cols|columns|left|right|online|offline",
}
_WORD = "|".join(f"(?P<{what}>{words})" for what, words in _WORDS.items())
_NUMBER = r"(?<![\w.])\d{1,18}(?!\w|[.,]\d)"
_NAME_FIRST = re.compile(rf"(?i)(?<![a-z])(?:{_WORD})(?:[ _]count)?\|?[\s:=]+(?P<count>{_NUMBER})")
_NUMBER_FIRST = re.compile(rf"(?i)(?P<count>{_NUMBER}) +(?:{_WORD})\b")
_FILLER = re.compile(r"(?i)number|num|of|and|with|total|[\W_]")
_BARE = re.compile(r"(?:p +[a-z]+ +)?\d{1,18}(?:[\s,;x]+\d{1,18})*|[A-Za-z]+:?(?: \d{1,18}){2,3}")
_PAIRS = re.compile(
    r"(?>[^\W\d]++[\s:=]++\d++[\s,;]*+){2,4}|(?:\d++ ++[^\W\d]++[\s,;]*+){2,4}"
)  # of any names
_BEARING = r"format|type|mode|weight|value|probabilit|base|index|diagonal|symmetr|bipartite"
_SETTING = re.compile(
    rf"(?i)\w *= *\S|^\W*(?:{_BEARING}|(?:un)?directed)\w*(?: *:.*)?$|^[01].(?:based|indexed)$"
)
_TWO_MODE = re.compile(r"(?i)(?<!non.)(?<!not )\b(?:bipartite|(?:two|2).?mode)\b(?!\W*(?:false|no|0)\b)")


class Size(NamedTuple):
    """What was read. Files count an edge once, twice, or as often as they list it in `rows`."""

    vertices: int
    edges: int
    rows: int

    def has_edges(self, count: int) -> bool:
        return count in (self.edges, 2 * self.edges, self.rows)


def named_counts(text: str) -> tuple[dict[str, list[int]], bool]:
    """A line's numbers of vertices, of edges and on each side, and whether it holds nothing else."""
    regex = max(_NAME_FIRST, _NUMBER_FIRST, key=lambda regex: len(regex.findall(text)))
    counts: dict[str, list[int]] = {}
    for found in regex.finditer(text):
        counts.setdefault(next(what for what in _WORDS if found[what]), []).append(int(found["count"]))
    return counts, bool(counts) and not _FILLER.sub("", regex.sub("", text))


def is_title(text: str) -> bool:
    """Whether a line holds neither counts nor settings."""
    return not (
        _BARE.fullmatch(text) or _PAIRS.fullmatch(text) or named_counts(text)[0] or _SETTING.search(text)
    )


def sides_line(lines: Sequence[Line], size: Size, columns: tuple[int, int]) -> Line | None:
    """The line that speaks of two sides, unless it gives sizes that add up to the vertices that were read.

    `columns` are the numbers of labels in the two columns. Counts of any name that equal them are sides.
    """
    bare = _bare_numbers(lines)
    sides = [count for _, text in lines for count in named_counts(text)[0].get("sides", [])]
    if len(bare) == 3 and size.has_edges(bare[2]):
        sides = bare[:2]
    if len(sides) == 2:
        giving = (one for one in lines if _BARE.fullmatch(one[1]) or "sides" in named_counts(one[1])[0])
        return next(giving) if sum(sides) != size.vertices else None
    counting = [one for one in lines if _BARE.fullmatch(one[1]) or _PAIRS.fullmatch(one[1])]
    numbers = [word for _, text in counting for word in re.findall(r"\d+", text)]
    if numbers[:2] == list(map(str, columns)) and size.rows not in columns and sum(columns) != size.vertices:
        if not ({"vertices", "edges"} <= named_counts(" ".join(text for _, text in counting))[0].keys()):
            return counting[0]
    return next((one for one in lines if _TWO_MODE.search(one[1])), None)


def is_square_size(lines: Sequence[Line]) -> bool:
    """Whether the counts are `n n m`, which heads one set of vertices as often as two sides."""
    bare = _bare_numbers(lines)
    return len(bare) == 3 and bare[0] == bare[1]


def title_notes(lines: Sequence[Line], size: Size) -> Iterator[str]:
    """A note for each line. It refuses a file that has fewer edges than a line of counts declares."""
    bare = _bare_numbers(lines)
    for line, text in lines:
        counts, only_counts = named_counts(text)
        if is_title(text):
            yield f"line {line} is a title: {shown(text)}"
        elif _BARE.fullmatch(text):
            yield _size_note(line, text, _bare_fit(bare, size), size)
        elif counts:
            edges, sides = counts.get("edges", []), counts.get("sides", [])
            if only_counts and edges and edges[0] > size.rows and not size.has_edges(edges[0]):
                cause = f"it declares {counted(edges[0], 'edge')}, but the file lists {size.rows:,}"
                raise fault(line, f"{cause}: the file is cut short, or that line needs a # before it")
            vertices = counts.get("vertices", []) + ([sum(sides)] if len(sides) == 2 else [])
            fits = all(map(size.has_edges, edges)) and all(n >= size.vertices for n in vertices)
            note = _size_note(line, text, max(vertices, default=size.vertices) if fits else None, size)
            yield note if only_counts else note.replace(MISFIT, WARNING, 1)  # prose may count something else
        elif not _SETTING.search(text):
            yield f"line {line} holds counts, which were not compared with the graph: {shown(text)}"
        if not (only_counts or is_title(text)) and _SETTING.search(_NAME_FIRST.sub("", text)):
            doubt = WARNING if re.search(f"(?i){_BEARING}", text) else ""
            yield f"{doubt}line {line} holds settings, which were not applied: {shown(text)}"


def _bare_numbers(lines: Sequence[Line]) -> list[int]:
    return [int(word) for _, text in lines if _BARE.fullmatch(text) for word in re.findall(r"\d+", text)]


def _bare_fit(numbers: list[int], size: Size) -> int | None:
    """The number of vertices that unnamed counts declare, or None if they do not describe this graph."""
    match numbers:
        case [m] if size.has_edges(m):
            declared = [size.vertices]
        case [n]:
            declared = [n]
        case [a, b]:  # vertices and edges in either order, or the rows and columns of a matrix
            declared = [a] if size.has_edges(b) else []
            declared += [b] if size.has_edges(a) and b == size.vertices else []
            declared += [size.vertices] if a + b == size.vertices or a == b == size.vertices else []
        case [a, b, m] if size.has_edges(m):
            declared = [a, a + b] if a == b else [a + b]
        case [n, m, *_] if size.has_edges(m):
            declared = [n]
        case _:
            declared = []
    return min((n for n in declared if n >= size.vertices), default=None)


def _size_note(line: int, text: str, vertices: int | None, size: Size) -> str:
    if vertices is None:
        read = f"{counted(size.vertices, 'vertex', 'vertices')} and {counted(size.edges, 'edge')}"
        return f"{MISFIT}line {line} holds the counts {shown(text)}, but {read} were read"
    spare = counted(vertices - size.vertices, "vertex", "vertices")
    unlisted = (
        f", with {spare} that no edge names and that the graph omits" if vertices > size.vertices else ""
    )
    return f"line {line} gives the graph's size{unlisted}: {shown(text)}"
