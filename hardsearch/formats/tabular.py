"""Arrays, sparse matrices and rows of Python values, each either a matrix or a list of edges."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, count
from numbers import Number
from typing import Any

import numpy as np

from hardsearch.errors import InputError
from hardsearch.formats import edgelist, graph6_tables, matrix
from hardsearch.formats.advice import RefusalError, Remedy
from hardsearch.formats.assembly import NO_EDGES, Found, Listed, NoEdgesError, Reading
from hardsearch.formats.options import VALUES, ReadOptions
from hardsearch.formats.text.cells import Row
from hardsearch.formats.text.decoding import fault, shown
from hardsearch.formats.text.heading import Heading
from hardsearch.formats.text.values import as_word
from hardsearch.instances import Blueprint, Graph

VERTEX = str | Number | tuple | frozenset | np.generic | None
Read = tuple[Reading | Found, tuple[str, tuple[str, ...]]]  # with the object's kind and the options it heeds
MATRIX = "a matrix", (*VALUES, "two_mode")
EDGES = "a list of edges", (*VALUES, "two_mode", "columns")
GRAPH6_TABLE = "a table of graph6", ("columns", "many_graphs")


def from_grid(grid: np.ndarray, options: ReadOptions, typed: bool) -> Read:
    if not is_matrix(numbers := grid.astype(float) if typed else grid, options, typed):
        return from_edges(grid.tolist(), None, options)
    at = numbers.nonzero()
    return from_entries(at, numbers[at], grid.shape, options)


def is_matrix(grid: np.ndarray, options: ReadOptions, typed: bool, labelled: bool = False) -> bool:
    """Whether rows of numbers are a matrix or edges. `typed` rows, unlike an array's, are likelier edges."""
    if options.input_format in ("matrix", "edgelist") or options.columns:
        return options.input_format == "matrix"
    n, m = grid.shape
    bits = n > 1 and bool(((grid == 0) | (grid == 1)).all())
    hollow, symmetric = n == m and not grid.diagonal().any(), n == m and np.array_equal(grid, grid.T)
    if (hollow and (symmetric or n > 2)) or (m > 3 and (symmetric or bits)) or (bits and labelled):
        return True
    whole = ~(np.nan_to_num(grid.real.astype(float)) % 1).any(axis=0)
    if not (bits or labelled) and whole[:2].all() and (m == 2 or (m == 3 and (typed or not whole[2]))):
        return False
    cause = f"{n:,} rows of {m:,} numbers may be a matrix or a list of edges"
    as_edges = Remedy("--input-format edgelist", "if each row is one edge")
    mend = "transpose it if each column is one edge" if n in (2, 3) else ""
    raise RefusalError(cause, "--input-format matrix", as_edges, mend=mend)


def from_entries(
    at: Any, values: np.ndarray, shape: tuple[int, int], options: ReadOptions, axes: Any = (None, None)
) -> Read:
    rows, columns = at
    if not (finite := np.isfinite(values)).all():
        k = finite.argmin()
        raise fault(rows[k] + 1, f"{values[k]} is not a value: write 0 where there is no edge")
    order = np.lexsort((columns, rows))
    listed = Listed.of(rows[order], columns[order], rows[order] + 1)
    notes: list[str] = []
    real = values.dtype.kind != "c"
    numbers = (values if real else np.abs(values))[order].astype(np.float64)
    if options.values or (numbers != 1).any():
        listed = matrix.with_values(listed, numbers, real, options, notes)
    return matrix.from_entries(listed, shape, options, notes, axes), MATRIX


def from_graph6_column(
    items: Iterable[Iterable[object]], names: list[str] | None, options: ReadOptions
) -> Read | None:
    """The graphs of rows that each hold a graph6 code, which networkx gives as bytes and with a newline."""
    texts = ((cell.decode("latin-1") if isinstance(cell, bytes) else cell for cell in item) for item in items)
    cells = ([as_word(text).strip() for text in item] for item in texts)
    rows = chain([Row(0, names)] if names else [], map(Row, count(1), cells))
    return (found, GRAPH6_TABLE) if (found := graph6_tables.from_rows(rows, options)) else None


def from_edges(items: Sequence[Sequence[object]], names: list[str] | None, options: ReadOptions) -> Read:
    if options.input_format == "matrix":
        raise InputError("a matrix needs rows of one length that hold only numbers, and labels as its index")
    if not items:
        raise NoEdgesError(NO_EDGES)
    if table := from_graph6_column(items, names, options):
        return table
    rows = []
    for number, item in enumerate(items, 1):
        others = [end for end in item[:2] if not isinstance(end, VERTEX)]
        if names is None and any(isinstance(end, Graph | Blueprint | Iterable) for end in others):
            raise fault(number, f"expected two vertices, not {shown(repr(item))}")
        if names is None and item[2:] and isinstance(item[-1], Mapping):  # perhaps after a multigraph's key
            rows.append(Row(number, [as_word(end) for end in item[:2]], item[-1]))
        else:
            rows.append(Row(number, [as_word(cell) for cell in item]))
    if not names and len({len(row.cells) for row in rows}) > 1:
        raise InputError("the rows differ in length: make each one edge, or give a dictionary of neighbours")
    heading = Heading(1, len(rows[0].cells), names, in_comment=True)
    return edgelist.from_rows(rows, heading, options, []), EDGES
