"""Matrix Market: an adjacency matrix, or rows against columns."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hardsearch.errors import InputError
from hardsearch.formats.assembly import (
    Listed,
    Reading,
    count_from_zero,
    counted,
    declared_sizes,
    vertex_number,
)
from hardsearch.formats.matrix import from_entries, with_values
from hardsearch.formats.options import ReadOptions
from hardsearch.formats.text.decoding import fault, line_at, shown, worded_lines
from hardsearch.formats.text.values import parse_numbers
from hardsearch.instances.caps import MAX_EDGES, check_size

BANNER = re.compile(r"^[ \t]*%+ *MatrixMarket\b(.*)", re.IGNORECASE | re.MULTILINE)

_FIELDS = {"pattern": 0, "real": 1, "double": 1, "integer": 1, "unsigned-integer": 1, "complex": 2}
_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")


def read(text: str, options: ReadOptions) -> Iterator[Reading]:
    layout, width, symmetry = _banner(text)
    lines = worded_lines(text)
    line, words = next(lines, (1, []))
    if len(words) != (3 if layout == "coordinate" else 2):
        raise fault(line, "expected the matrix's size; without one, give --input-format edgelist")
    rows, columns, *declared = declared_sizes(words, line)
    if rows != columns and symmetry != "general":
        raise fault(line, f"a matrix of {rows:,} by {columns:,} is not square, so it is no adjacency matrix")
    check_size(max(rows, columns))
    if (count := declared[0] if declared else _stored(rows, columns, symmetry)) > 2 * MAX_EDGES:
        check_size(0, count)
    places = None if declared else _array_places(rows, columns, symmetry)
    listed, numbers = _entries(lines, places, rows, columns, width, count)
    notes: list[str] = []
    count_from_zero(listed, rows, columns, notes)
    if width:
        parts = [
            parse_numbers(numbers[k::width], listed.lines, options, advice="mend it") for k in range(width)
        ]
        values = np.hypot(parts[0], parts[1]) if width == 2 else parts[0]
        listed = with_values(listed, values, width == 1 and symmetry != "skew-symmetric", options, notes)
    if options.two_mode is None:
        general = symmetry == "general" and not (rows == columns and listed.is_adjacency())
        options = replace(options, two_mode=general)
    elif options.two_mode and symmetry != "general":
        mirrored = [k for k in range(len(listed)) if listed.tails[k] != listed.heads[k]]
        for k in mirrored:
            listed.add(listed.heads[k], listed.tails[k], listed.lines[k])
        listed.values = {what: np.concatenate([v, v[mirrored]]) for what, v in listed.values.items()}
    yield from_entries(listed, (rows, columns), options, notes, first=1)


def _banner(text: str) -> tuple[str, int, str]:
    if (found := BANNER.search(text)) is None:
        raise InputError("there is no %%MatrixMarket banner: see --input-format")
    match found[1].lower().split():
        case ["matrix", "coordinate" | "array" as layout, field, symmetry]:
            if field in _FIELDS and symmetry in _SYMMETRIES and (layout, field) != ("array", "pattern"):
                return layout, _FIELDS[field], symmetry
    cause = f"{shown(found[1].strip())} is not like 'matrix coordinate real general'"
    raise fault(line_at(text, found.start()), cause)


def _stored(rows: int, columns: int, symmetry: str) -> int:
    if symmetry == "general":
        return rows * columns
    return rows * (rows + (-1 if symmetry == "skew-symmetric" else 1)) // 2


def _array_places(rows: int, columns: int, symmetry: str) -> Iterator[tuple[int, int]]:
    for j in range(columns):
        for i in range(0 if symmetry == "general" else j + (symmetry == "skew-symmetric"), rows):
            yield i, j


def _entries(
    lines: Iterator[tuple[int, list[str]]],
    places: Iterator[tuple[int, int]] | None,
    rows: int,
    columns: int,
    width: int,
    count: int,
) -> tuple[Listed, list[str]]:
    listed, numbers = Listed(), []
    cells = width if places else width + 2
    for line, words in lines:
        if len(listed) == count:
            cause = f"more entries than the {count:,} declared"
            raise fault(line, f"{cause}; if the file has no size line, give --input-format edgelist")
        if len(words) != cells:
            raise fault(
                line, f"the banner calls for {counted(cells, 'number')}, not {shown(' '.join(words))}"
            )
        if places:
            listed.add(*next(places), line)
        else:
            listed.add(vertex_number(words[0], rows, line), vertex_number(words[1], columns, line), line)
        numbers += words[cells - width :]
    if len(listed) < count:
        raise InputError(f"the file is cut short: it has {len(listed):,} of the {count:,} entries declared")
    return listed, numbers
