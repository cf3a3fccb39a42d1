"""pandas' frames, which are judged by their values and their index, whatever their dtypes.

A frame is a cross table, of rows against columns, or a table of edges. `pivot` and `crosstab` leave the
first kind with named columns, perhaps with gaps and totals. `groupby` and `set_index` leave the second kind
with one end or both in the index.
"""

import re
import shlex
from dataclasses import replace
from decimal import Decimal
from numbers import Real
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from hardsearch.errors import InputError
from hardsearch.formats import matrix
from hardsearch.formats.advice import WARNING, RefusalError, Remedy
from hardsearch.formats.assembly import Reading, Values
from hardsearch.formats.escaping import counted
from hardsearch.formats.graph6 import are_graph6_strings
from hardsearch.formats.options import ReadOptions
from hardsearch.formats.tabular import Read, from_edges, from_entries, from_graph6_column, is_matrix
from hardsearch.formats.text.columns import meaning, names_two_kinds
from hardsearch.formats.text.decoding import shown
from hardsearch.formats.text.heading import named_ends, plain

if TYPE_CHECKING:
    from pandas import DataFrame, Series

_TRUTHS = {"0": 0.0, "1": 1.0, "false": 0.0, "true": 1.0, "no": 0.0, "yes": 1.0, "": np.nan}
_MEASURE = re.compile(r".*(count|size|sum|mean|median|min|max|total|cost|value|score|rating|amount|distance)")
_ROW_NAME = re.compile(
    r"(edge|row)?(id|idx|index|key|name|label|no|number)|edge|row|unnamed0|.*(time|date|stamp)|day"
)


def is_indexed_series(value: object) -> bool:
    """Whether this is a series whose index holds vertices: both ends of an edge, or the head of a list."""
    if not (hasattr(value, "to_frame") and hasattr(value, "iloc")):
        return False
    series: Series = value
    index = series.index
    if index.nlevels > 1:
        return all(isinstance(cell, Real | np.bool_) for cell in series)
    if not (_may_name_vertices(index.name) and len(series)):
        return False
    if all(isinstance(cell, str | Real) for cell in series):  # or else they are sources, each under its name
        paired = not index.is_unique or named_ends([str(index.name), str(series.name)])
        return bool(paired) and not are_graph6_strings([str(cell) for cell in series.iloc[:100]])
    return _holds_lists(series)


def _may_name_vertices(name: object) -> bool:
    return name is not None and not _ROW_NAME.fullmatch(plain(str(name)))


def _holds_lists(column: "Series") -> bool:
    """Whether each cell is a list of vertices. A tuple may be one vertex, and a list of edges is a graph."""
    lists = all(isinstance(cell, list | set) or getattr(cell, "ndim", None) == 1 for cell in column)
    return lists and all(isinstance(end, str | Real) for cell in column for end in cell)


def _in_order(cell: object) -> object:
    return sorted(cell, key=repr) if isinstance(cell, set) else cell


def from_series(series: "Series", options: ReadOptions) -> Read:
    if series.index.nlevels == 1:
        series = series.map(_in_order).explode().dropna()
        return from_edges(list(series.items()), [str(series.index.name), str(series.name)], options)
    name = "value" if series.name in (None, *series.index.names) else series.name
    return from_frame(series.to_frame(name), options)


def from_frame(frame: "DataFrame", options: ReadOptions) -> Read:
    notes: list[str] = []
    found, kind = _read(frame, options, notes)
    return replace(found, notes=(*notes, *found.notes)) if isinstance(found, Reading) else found, kind


def _read(frame: "DataFrame", options: ReadOptions, notes: list[str]) -> Read:
    frame = _with_labels_as_index(_with_an_end_in_each_cell(frame, options, notes), options)
    axes = [str(name) for name in (*frame.index.names, frame.columns.name)]
    directed = frame.columns.name and named_ends(axes)
    if directed and not options.two_mode and set(frame.index) != set(frame.columns):
        two_sets = Remedy("--two-mode", "for two sets")
        raise RefusalError("the sources and the targets differ", two_sets, mend="pass the edges")
    left, right = _labels(frame)
    if are_graph6_strings(left[:100]) and (
        table := from_graph6_column(frame.itertuples(), [axes[0], *right], options)
    ):
        return table
    if _has_ends_in_index(frame, options):
        return _indexed_edges(frame, options, notes)
    may_be_matrix = options.input_format == "matrix" or not named_ends(right)
    if may_be_matrix and (table := _matrix(frame, options, notes)):
        return table
    if not (named_ends(right) or options.columns):
        notes += _index_notes(frame)
    return _edges(_without_absent_pairs(frame, options, notes), options)


def _with_an_end_in_each_cell(frame: "DataFrame", options: ReadOptions, notes: list[str]) -> "DataFrame":
    """The edges, where a column holds both their ends, or the list of each vertex's neighbours."""
    if options.columns or frame.empty or frame.index.nlevels > 1 or not frame.columns.is_unique:
        return frame
    first, *rest = frame.columns
    if all(isinstance(cell, tuple) and len(cell) == 2 for cell in frame[first]):
        valued = rest and _is_value(str(rest[0])) and _numbers(frame.iloc[:, [1]]) is not None
        if valued or not (rest or _may_name_vertices(frame.index.name)):
            notes.append(f"the column {shown(str(first))} was read as both ends")
            tails, heads = zip(*frame[first], strict=True)
            return frame[rest].assign(source=tails, target=heads)[["source", "target", *rest]]
    lists = [name for name in frame.columns if _holds_lists(frame[name])]
    indexed = _may_name_vertices(frame.index.name) and lists[:1] == [first]
    if not (lists and (indexed or lists[:1] == rest[:1])):
        return frame
    lengths = frame[lists[0]].map(len)
    if lists[1:] and lengths.nunique() == 1 and lists[0] == first and not _is_value(str(lists[1])):
        return frame  # both ends are points, such as [0, 1]
    notes.append(f"the column {shown(str(lists[0]))} was read as lists of neighbours")
    frame = frame[lengths > 0].copy()
    frame[lists[0]] = frame[lists[0]].map(_in_order)
    return frame.explode(lists)


def _is_value(name: str) -> bool:
    return bool(meaning(name) or _MEASURE.fullmatch(plain(name)))


def _without_absent_pairs(frame: "DataFrame", options: ReadOptions, notes: list[str]) -> "DataFrame":
    """The edges of a table with a row for every pair, as `melt` leaves it.

    Among other numbers a zero may be a weight, so there only a missing value is no edge.
    """
    if options.columns or options.values or frame.shape[1] != 3:
        return frame
    if (grid := _numbers(frame.iloc[:, 2:])) is None or meaning(str(frame.columns[2])) == "probability":
        return frame
    absent = np.nan_to_num(grid[:, 0]) == 0 if _are_bits(grid) else np.isnan(grid[:, 0])
    if absent.all() or not absent.any():
        return frame
    ends = frame.iloc[:, :2].astype(str)
    tails, heads = ends.nunique()
    if min(tails, heads) < 2 or len(frame) != tails * heads or ends.duplicated().any():
        return frame
    return _without_rows(frame, absent, notes)


def _without_rows(frame: "DataFrame", absent: NDArray[np.bool_], notes: list[str]) -> "DataFrame":
    if absent.any():
        notes.append(f"{counted(int(absent.sum()), 'row')} of zero, False or no value stood for no edge")
    return frame[~absent]


def _labels(frame: "DataFrame") -> tuple[list[str], list[str]]:
    return [str(label) for label in frame.index], [str(label) for label in frame.columns]


def _is_crossed(frame: "DataFrame") -> bool:
    """Whether the columns as a whole have a name, as `crosstab` and `pivot` leave them."""
    return any(name is not None for name in frame.columns.names)


def _levels(frame: "DataFrame") -> list[str]:
    return [f"level_{k}" if name is None else str(name) for k, name in enumerate(frame.index.names)]


def _ends_by_name(frame: "DataFrame") -> Remedy:
    ends = [*_levels(frame), *map(str, frame.columns)][:2]
    return Remedy(f"--columns {shlex.quote(','.join(ends))}", "if these are the ends")


def _column_names(frame: "DataFrame") -> list[str] | None:
    names = [str(label) for label in frame.columns]
    return None if names == [str(k) for k in range(len(names))] else names


def _edges(frame: "DataFrame", options: ReadOptions) -> Read:
    cells = frame.astype(object).where(frame.notna(), None)
    return from_edges(list(cells.itertuples(index=False, name=None)), _column_names(frame), options)


def _indexed_edges(frame: "DataFrame", options: ReadOptions, notes: list[str]) -> Read:
    if not (options.columns or named_ends([*_levels(frame), *map(str, frame.columns)])):
        notes.append(f"the index {shown(', '.join(_levels(frame)))} was read as ends (see --columns)")
    try:
        return _edges(_with_index_as_columns(frame, notes), options)
    except RefusalError as error:  # a column's number, or another format, would leave the index out
        kept = [one for one in error.remedies if not one.flags.startswith(("--columns", "--input-format"))]
        named = [_ends_by_name(frame)] if kept != error.remedies else []
        raise RefusalError(error.cause, *named, *kept, mend=error.mend) from error


def _numbers(frame: "DataFrame", texts: bool = False) -> Values | None:
    """The values, with NaN for a missing one, if all are numbers. With `texts` they may be spelt out."""
    if all(dtype.kind in "biuf" for dtype in frame.dtypes):
        return np.asarray(frame.to_numpy(dtype=float, na_value=np.nan))
    cells = frame.astype(object).where(frame.notna(), np.nan).to_numpy()
    numbers = []
    for cell in cells.flat:
        if not (isinstance(cell, Real | Decimal | np.bool_) or (texts and isinstance(cell, str))):
            return None
        try:
            numbers.append(float(_TRUTHS.get(cell.strip().lower(), cell) if isinstance(cell, str) else cell))
        except (ValueError, OverflowError):
            return None
    return np.array(numbers).reshape(cells.shape)


def _are_bits(grid: Values) -> bool:
    return bool(((grid == 0) | (grid == 1) | np.isnan(grid)).all())


def _matrix(frame: "DataFrame", options: ReadOptions, notes: list[str]) -> Read | None:
    """The graph of a frame that is a matrix. It refuses one that may as well be edges."""
    (left, right), names, crossed = _labels(frame), _column_names(frame), _is_crossed(frame)
    labelled = crossed or frame.index.dtype.kind != "i"
    square = labelled and set(left) == set(right)
    asked = options.input_format == "matrix"
    if (grid := _numbers(frame)) is None:
        if (grid := _numbers(frame, texts=True)) is None:
            marks = set(map(str, frame.astype(object).where(frame.notna(), "").to_numpy().flat))
            if labelled and min(frame.shape) > 1 and len(marks) < 3 and (crossed or "" in marks):
                raise InputError("its cells hold marks, and no vertices: write 1 for an edge and 0 for none")
            return None
        if not (asked or square or crossed or (_are_bits(grid) and (labelled or len(right) > 2))):
            return None  # names of vertices that look like numbers
    if crossed and (gaps := np.isnan(grid)).any():
        grid = np.where(gaps, 0, grid)
        notes.append(f"{counted(int(gaps.sum()), 'missing value')} of the cross table stood for no edge")
    rows, columns = matrix.without_totals(grid, left, right, notes) if labelled else grid.shape
    totalled = (rows, columns) != grid.shape
    grid = grid[:rows, :columns]
    left = left[:rows]
    names = names and names[:columns]
    typed = not all(dtype.kind in "biuf" for dtype in frame.dtypes)
    try:
        if not (square or totalled or is_matrix(grid, options, bool(names), labelled)):
            return None
    except RefusalError as error:
        if typed and not (crossed or _are_bits(grid)):  # rows of Python's numbers are likelier edges
            if labelled and not any(map(meaning, right)):
                notes.append(
                    f"{WARNING}each row was read as an edge: give --input-format matrix if it is one"
                )
            return None
        if frame.index.nlevels != 2:
            raise
        raise RefusalError(error.cause, _ends_by_name(frame), *error.remedies) from error
    labels = left if labelled or not names else None, names
    return from_entries(grid.nonzero(), grid[grid.nonzero()], grid.shape, options, labels)


def _with_labels_as_index(frame: "DataFrame", options: ReadOptions) -> "DataFrame":
    """A matrix whose rows' labels are its first column, as `reset_index` and `read_csv` leave it."""
    names = [str(label) for label in frame.columns]
    if (
        options.columns
        or options.input_format == "edgelist"
        or len(names) < 3
        or frame.index.dtype.kind != "i"
    ):
        return frame
    if named_ends(names) or meaning(names[2]) or (grid := _numbers(frame.iloc[:, 1:])) is None:
        return frame
    first = frame.iloc[:, 0]
    square = _column_names(frame) is not None and list(map(str, first)) == names[1:]
    worded = (
        all(isinstance(cell, str) for cell in first)
        and first.is_unique
        and not are_graph6_strings(list(first[:100]))
    )
    bits = len(frame) > 1 and _are_bits(grid) and (grid[:, 1:] != 1).any()
    if square or (worded and (bits or _is_crossed(frame) or options.input_format == "matrix")):
        return frame.iloc[:, 1:].set_axis(first.astype(str), axis=0)
    return frame


def _has_ends_in_index(frame: "DataFrame", options: ReadOptions) -> bool:
    """Whether the index holds an end of each edge, or both."""
    index, (left, own) = frame.index, _labels(frame)
    levels = [str(name) for name in index.names if name is not None]
    if not named_ends(own) and named_ends(levels + own):
        return True
    if options.columns:
        return any(
            word.strip() in _levels(frame) and word.strip() not in own for word in options.columns.split(",")
        )
    if options.input_format == "matrix" or named_ends(own) or _is_crossed(frame) or set(left) == set(own):
        return False
    grids = [_numbers(frame.iloc[:, [k]]) for k in range(min(len(own), 3))]
    # The columns that cannot be ends: fractions, and numbers that are named as a measure.
    values = [
        grid is not None and bool(_is_value(name) or (np.nan_to_num(grid) % 1).any())
        for name, grid in zip(own, grids, strict=False)
    ]
    if index.nlevels > 1:
        return len(own) < 2 or values[0] or (values[1] and grids[0] is not None)
    if (
        not own
        or values[0]
        or _ROW_NAME.fullmatch(plain(str(index.name)))
        or (not levels and index.dtype.kind == "i")
    ):
        return False
    if len(own) == 1:
        return grids[0] is None or not _are_bits(grids[0])
    two_kinds = names_two_kinds([*levels, *own], (0, 1)) and not names_two_kinds(own, (0, 1))
    # An index without a name is likelier the edges' names, unless the second column is surely a value.
    return (values[1] and bool(levels or meaning(own[1]))) or (two_kinds and grids[1] is not None)


def _with_index_as_columns(frame: "DataFrame", notes: list[str]) -> "DataFrame":
    """The edges. Where there is a row for every pair, as `stack` leaves it, a zero is no edge."""
    index = frame.index
    if index.nlevels == 2 and frame.shape[1] == 1 and (grid := _numbers(frame)) is not None:
        pairs = index.get_level_values(0).nunique() * index.get_level_values(1).nunique()
        truths = all(isinstance(cell, bool | np.bool_) for cell in frame.iloc[:, 0])
        if truths or len(frame) == pairs:
            frame = _without_rows(frame, np.nan_to_num(grid[:, 0]) == 0, notes)
    return frame.reset_index(names=_levels(frame), allow_duplicates=True)


def _index_notes(frame: "DataFrame") -> list[str]:
    """A note on an index that was passed over, though it may hold vertices."""
    index = frame.index
    levels = [str(name) for name in index.names if _may_name_vertices(name)]
    if not levels:
        return []
    own = [str(label) for label in frame.columns]
    ends = [*levels, *own][:2]
    likely = len(levels) > 1 or not index.is_unique or names_two_kinds(ends, (0, 1))
    doubt = WARNING if likely and not names_two_kinds(own, (0, 1)) else ""
    ignored = f"the index {shown(', '.join(levels))} was ignored"
    return [f"{doubt}{ignored} ({_ends_by_name(frame)})"]
