"""Matrix Market: an adjacency matrix, or rows against columns."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hardsearch.errors import InputError
from hardsearch.formats.advice import Remedy
from hardsearch.formats.assembly import Listed, Reading, count_from_zero, count_in
from hardsearch.formats.escaping import counted
from hardsearch.formats.matrix import Shape, from_entries, with_values
from hardsearch.formats.options import ReadOptions
from hardsearch.formats.text.decoding import fault, line_at, shown, worded_lines
from hardsearch.formats.text.values import parse_numbers
from hardsearch.instances.caps import MAX_EDGES, check_size

BANNER = re.compile(r"^[ \t]*%+ *MatrixMarket\b(.*)", re.IGNORECASE | re.MULTILINE)

_SIZELESS = Remedy("--input-format edgelist", "if the file has no size line")
_FIELDS = {"pattern": 0, "real": 1, "double": 1, "integer": 1, "unsigned-integer": 1, "complex": 2}
_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")


def read(text: str, options: ReadOptions) -> Iterator[Reading]:
    layout, width, symmetry = _banner(text)
    lines = worded_lines(text)
    line, words = next(lines, (1, []))
    if len(words) != (3 if layout == "coordinate" else 2):
        raise fault(line, "expected the matrix's size", _SIZELESS)
    rows, columns, *declared = (count_in(word, line) for word in words)
    if rows != columns and symmetry != "general":
        raise fault(line, f"a matrix of {rows:,} by {columns:,} is not square, so it is no adjacency matrix")
    check_size(max(rows, columns))
    skip = int(symmetry == "skew-symmetric")  # an array leaves out what its symmetry implies
    stored = rows * columns if symmetry == "general" else rows * (rows + 1 - 2 * skip) // 2
    if (count := declared[0] if declared else stored) > 2 * MAX_EDGES:
        check_size(0, count)
    places = ((i, j) for j in range(columns) for i in range(0 if symmetry == "general" else j + skip, rows))
    listed = Listed()
    numbers = []
    cells = width + 2 if declared else width
    for line, words in lines:
        if len(listed) == count:
            cause = f"more entries than the {count:,} declared"
            raise fault(line, cause, _SIZELESS)
        if len(words) != cells:
            raise fault(line, f"expected {counted(cells, 'number')}, not {shown(' '.join(words))}")
        if declared:
            listed.add(count_in(words[0], line, rows) - 1, count_in(words[1], line, columns) - 1, line)
        else:
            listed.add(*next(places), line)
        numbers += words[cells - width :]
    if len(listed) < count:
        raise InputError(f"the file is cut short: it has {len(listed):,} of the {count:,} entries declared")
    notes: list[str] = []
    count_from_zero(listed, rows, columns, notes)
    if width:
        parts = [parse_numbers(numbers[k::width], listed.lines, options, "mend it") for k in range(width)]
        values = np.hypot(parts[0], parts[1]) if width == 2 else parts[0]
        listed = with_values(listed, values, width == 1 and not skip, options, notes)
    yield _graph(listed, (rows, columns), symmetry, options, notes)


def _graph(listed: Listed, shape: Shape, symmetry: str, options: ReadOptions, notes: list[str]) -> Reading:
    if options.two_mode is None:
        general = symmetry == "general" and not (shape[0] == shape[1] and listed.is_adjacency())
        options = replace(options, two_mode=general)
    elif options.two_mode and symmetry != "general":
        mirrored = [k for k in range(len(listed)) if listed.tails[k] != listed.heads[k]]
        for k in mirrored:
            listed.add(listed.heads[k], listed.tails[k], listed.lines[k])
        listed.values = {what: np.concatenate([v, v[mirrored]]) for what, v in listed.values.items()}
    return from_entries(listed, shape, options, notes, (None, None), first=1)


def _banner(text: str) -> tuple[str, int, str]:
    if (found := BANNER.search(text)) is None:
        raise InputError("there is no %%MatrixMarket banner: see --input-format")
    match found[1].lower().split():
        case ["matrix", "coordinate" | "array" as layout, field, symmetry]:
            if field in _FIELDS and symmetry in _SYMMETRIES and (layout, field) != ("array", "pattern"):
                return layout, _FIELDS[field], symmetry
    cause = f"{shown(found[1].strip())} is not like 'matrix coordinate real general'"
    raise fault(line_at(text, found.start()), cause)
