"""DIMACS graphs: a line `p edge n m`, then `e u v` or `a u v value`, with `c` for comments.

PACE's .gr files leave out the letter. Those of `p ocr n0 n1 m` have two sides, numbered on from one to the
other, and with a fourth number an ordering of the vertices comes before the edges.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from hardsearch.errors import InputError
from hardsearch.formats.assembly import (
    Listed,
    Reading,
    assemble,
    count_from_zero,
    count_in,
    numbered_labels,
)
from hardsearch.formats.attributed import vertex_weights_note
from hardsearch.formats.escaping import counted
from hardsearch.formats.options import ReadOptions
from hardsearch.formats.text.decoding import fault, shown, worded_lines
from hardsearch.formats.text.titles import Size, title_notes
from hardsearch.formats.text.values import NUMBER, parse_numbers
from hardsearch.instances import Graph
from hardsearch.instances.caps import MAX_EDGES, check_size

PROBLEM = re.compile(
    r"^[ \t]*p[ \t]+(?:ocr(?:[ \t]+\d+){1,2}|[a-zA-Z]\w*)[ \t]+\d+[ \t]+\d+\s*?$", re.MULTILINE
)

_Lines = Iterator[tuple[int, list[str]]]


def read(text: str, options: ReadOptions) -> Iterator[Reading]:
    lines = ((line, words) for line, words in worded_lines(text) if not words[0].startswith("c"))
    notes: list[str] = []
    line, words = next(lines, (1, ["c"]))
    titles = []
    if words[0] not in ("p", "e", "a") and not words[0].isdigit() and PROBLEM.search(text):
        titles.append((line, " ".join(words)))
        line, words = next(lines, (line, words))
    if words[:2] == ["p", "ocr"] and len(words) in (5, 6):
        graph = _two_sided(line, words, lines, options, notes)
    else:
        graph = _one_sided(line, words, lines, options, notes)
    above = title_notes(titles, Size(graph.vertices, graph.edges, graph.edges))
    yield Reading(graph, notes=(*above, *notes))


def _one_sided(line: int, words: list[str], lines: _Lines, options: ReadOptions, notes: list[str]) -> Graph:
    if words[0] != "p" or len(words) != 4 or words[1] in ("cnf", "wcnf"):
        raise fault(line, f"expected `p edge N M`, not {shown(' '.join(words))}")
    n, m = count_in(words[2], line), count_in(words[3], line)
    check_size(n, m if m > 2 * MAX_EDGES else 0)
    listed, numbers = _edges(lines, n, notes)
    if words[1] == "hs" and any(numbers):
        raise fault(line, "this is a hypergraph in PACE's form, which is not read")
    count_from_zero(listed, n, n, notes)
    _check_count(listed, m, line, notes)
    flow = words[1] == "min"  # its numbers are bounds and a cost
    keep_numbers(listed, numbers, replace(options, values="ignore") if flow else options, notes)
    return assemble(numbered_labels(n, 1), listed, options, notes)


def _two_sided(line: int, words: list[str], lines: _Lines, options: ReadOptions, notes: list[str]) -> Graph:
    """Vertices come in the order of their first edges, as in an edge list, and those without edges last."""
    left, right, m = (count_in(word, line) for word in words[2:5])
    n = left + right
    check_size(n, m)
    if len(words) == 6:
        for place, cells in islice(lines, n):
            if len(cells) != 1:
                raise fault(place, f"PACE's header calls for an ordering of {n:,} vertices before the edges")
        notes.append("ignored the ordering that shows the cutwidth")
    listed, numbers = _edges(lines, n, notes)
    count_from_zero(listed, n, n, notes)
    _check_count(listed, m, line, notes)
    keep_numbers(listed, numbers, options, notes)
    tails, heads = np.asarray(listed.tails), np.asarray(listed.heads)
    if (inside := (tails < left) == (heads < left)).any():
        cause = f"PACE's header puts vertices 1 to {left:,} on one side, and this edge does not cross"
        raise fault(listed.lines[inside.argmax()], cause)
    order = list(dict.fromkeys([*np.stack([tails, heads], axis=1).ravel().tolist(), *range(n)]))
    place_of = np.argsort(order)
    tails[:] = place_of[tails]
    heads[:] = place_of[heads]
    return assemble([str(v + 1) for v in order], listed, options, notes)


def keep_numbers(listed: Listed, numbers: list[str], options: ReadOptions, notes: list[str]) -> None:
    """Make the numbers that follow the edges' ends their values."""
    if any(numbers) and options.values == "ignore":
        notes.append("the edges' numbers were ignored")
    elif any(numbers):
        listed.values[options.values or "weight"] = parse_numbers(numbers, listed.lines, options)
        notes.append(f"each edge's number was read as its {options.values or 'weight'} (see --values)")


def _edges(lines: _Lines, n: int, notes: list[str]) -> tuple[Listed, list[str]]:
    listed = Listed()
    numbers = []
    others = 0
    weighted = False
    for line, words in lines:
        if words[0] in ("n", "v", "d", "x"):  # vertices' weights, places and roles
            others += 1
            weighted |= words[0] == "n" and len(words) == 3 and bool(NUMBER.fullmatch(words[2]))
            continue
        cells = words[1:] if words[0] in ("e", "a") else words  # PACE leaves the letter out
        if len(cells) < 2 or not cells[0].isdigit():
            raise fault(line, f"expected `e VERTEX VERTEX`, not {shown(' '.join(words))}")
        listed.add(count_in(cells[0], line, n) - 1, count_in(cells[1], line, n) - 1, line)
        numbers.append("|".join(cells[2:]))
    if others:
        notes.append(f"ignored {counted(others, 'line')} about vertices")
    if weighted:
        notes.append(vertex_weights_note())
    return listed, numbers


def _check_count(listed: Listed, m: int, line: int, notes: list[str]) -> None:
    """Published files count each edge once or twice, whichever way they list it. Other counts are damage."""
    if len(listed) == m:
        return
    cause = f"line {line} declares {counted(m, 'edge')}, but the file lists {len(listed):,}"
    distinct = len({(min(edge), max(edge)) for edge in zip(listed.tails, listed.heads, strict=True)})
    if m not in (distinct, 2 * distinct):
        raise InputError(f"{cause}: it is cut short, or that line needs mending")
    notes.append(f"{cause}: taken as counting both directions in one of the two")
