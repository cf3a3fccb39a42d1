"""A scan as a table: to read in a terminal or in LaTeX, and to compute with as CSV or a pandas frame."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

from hardsearch.evaluation.printing import exact_text, limit_figures
from hardsearch.formats.escaping import csv_text, latex_text, whole_text
from hardsearch.rounding import DIGITS, rounded_up
from hardsearch.scans.grid import ALGORITHM, PERTURBATION, RANDOM
from hardsearch.scans.rows import UNFINISHED, Row, ScanResult, values_text
from hardsearch.usercode.identity import with_version
from hardsearch.zoo.listing import g_text

if TYPE_CHECKING:
    import pandas as pd

MAX_FRACTION = 24  # characters
LATEX_ROWS = 32  # of one tabular, which cannot be broken across pages
LATEX_WIDTH = 72  # characters of a page's line, in the small font

# The columns after the parameters, each with its type in a frame. Whole numbers may be missing.
_COLUMNS: dict[str, type | str] = {
    "algorithm": object,
    "ratio": float,
    "stderr": float,
    "interval_low": float,
    "interval_high": float,
    "upper_bound": float,
    "method": object,
    "fraction": object,
    "samples": "Int64",
    "seed": "UInt64",
    "draws": "Int64",
    "averaged_over": object,
    "vertices": "Int64",
    "edges": "Int64",
    "optimum": float,
    "finite_ratio": float,
    "finite_stderr": float,
    "finite_samples": "Int64",
    "error": object,
}


class Figure(NamedTuple):
    """A ratio in print, with its error."""

    value: str
    error: str

    def __str__(self) -> str:
        return f"{self.value} ± {self.error}"


Cell = str | Figure


class Sheet(NamedTuple):
    """A table to read. Its first `keys` columns say what a line is about."""

    head: list[str]
    lines: list[list[Cell]]
    keys: int


def sheet_of(scan: ScanResult, across: str | None, narrow: bool = False) -> Sheet:
    """A line for each row, or else a column for each value of the parameter `across`.

    A `narrow` one leaves out the sizes, and what the title says.
    """
    return _crosswise(scan, across) if across else _lengthwise(scan, narrow)


def title_of(scan: ScanResult) -> str:
    """The algorithms, the source, and the parameters that were given one value."""
    settings = scan.settings
    algorithms = (
        with_version(one.name, one.code, one.set) + (f" (g = {g_text(one.g)})" if one.g else "")
        for one in settings.algorithms
    )
    fixed = values_text({axis.name: axis.values[0] for axis in settings.grid.axes if len(axis.values) == 1})
    return f"{', '.join(algorithms)} on {settings.source}" + (f", with {fixed}" if fixed else "")


def legend_of(scan: ScanResult) -> list[str]:
    """What the errors of a table are."""
    results = scan.results
    lines = []
    if scan.has_means:
        lines.append("The error of a mean is one standard error.")
    if counts := sorted({result.samples for result in results if result.samples}):
        span = f"{counts[0]:,}" + (f" to {counts[-1]:,}" if len(counts) > 1 else "")
        lines[0] += f" A sampled one has {span} samples, from seed {scan.settings.seed or 0}."
    if any(result.method == "limit" for result in results):
        lines.append("A limit is the ratio as the counts grow. Its numerical error is an estimate.")
    return lines


def remarks_on(scan: ScanResult) -> list[str]:
    """What the ratios are averaged over and what they are not, and the notes of the results."""
    settings = scan.settings
    lines = []
    grid = settings.grid
    if any(row.averaged for row in scan.rows):
        seeds = " and ".join(grid.averaged)
        draws = "perturbations" if grid.averaged == (PERTURBATION,) else f"random values of {seeds}"
        unless = "" if all(row.averaged for row in scan.rows) else "Unless perturb=0, "
        line = f"{unless}a ratio is averaged over {settings.draws:,} {draws}"
        lines.append(f"{line[0].upper()}{line[1:]}, and its error includes the variation between them.")
    lines += (
        f"The seed `{name}` is held at {grid.defaults[name]}; {name}={RANDOM} would average over it."
        for name in grid.held
    )
    notes = (note for row in scan.rows if row.result for note in row.result.notes)
    return lines + [f"Note: {note}." for note in dict.fromkeys(notes)]


def failures_of(scan: ScanResult) -> list[str]:
    return [f"{_about(row)} failed: {row.error}" for row in scan.rows if row.failure]


def to_frame(scan: ScanResult) -> pd.DataFrame:
    """The scan as a pandas frame. A missing ratio is NaN. `attrs` has the name of the `run`, and the
    `notes`."""
    import pandas as pd

    frame = pd.DataFrame(list(map(_record, scan.rows)), columns=_header(scan), dtype=object)
    for name, dtype in _COLUMNS.items():
        counts_past_64_bits = dtype == "Int64" and any(count >= 2**63 for count in frame[name].dropna())
        frame[name] = frame[name].astype(float if counts_past_64_bits else dtype)
    frame = frame.infer_objects()
    frame.attrs = {"run": scan.run, "interrupted": scan.interrupted, "notes": remarks_on(scan)}
    return frame


def to_csv(scan: ScanResult) -> str:
    return csv_text([_header(scan), *map(_record, scan.rows)])


def to_latex(scan: ScanResult, across: str | None) -> str:
    """The scan as a LaTeX table that needs no package. One too large for a page goes on in another
    `tabular`."""
    sheet = sheet_of(scan, across, narrow=True)
    parts = [rf"{latex_text(title_of(scan))}.\nopagebreak"]
    for columns in _column_groups(sheet):
        for first in range(0, len(sheet.lines), LATEX_ROWS):
            shown: list[Sequence[Cell]] = [sheet.head, *sheet.lines[first : first + LATEX_ROWS]]
            head, *lines = (
                " & ".join(_latex_cell(line[column]) for column in columns) + r" \\" for line in shown
            )
            begin = rf"\begin{{tabular}}{{{'l' * len(columns)}}}"
            parts.append("\n".join([begin, r"\hline", head, r"\hline", *lines, r"\hline", r"\end{tabular}"]))
    notes = [*legend_of(scan), *remarks_on(scan)]
    if any(isinstance(cell, Figure) for cell in chain(*sheet.lines)):
        notes.insert(0, "Brackets give the error in the last digits.")
    parts += map(latex_text, filter(None, [" ".join(notes).replace("`", ""), *failures_of(scan)]))
    return "{\\small\n" + "\\par\\smallskip\n".join(f"\\noindent {part}\n" for part in parts) + "\\par}\n"


def _lengthwise(scan: ScanResult, narrow: bool) -> Sheet:
    keys = scan.settings.varied if narrow else [*scan.settings.grid.columns, ALGORITHM]
    sizes = [] if narrow else ["vertices"]
    both = scan.has_finite
    lines: list[list[Cell]] = [
        [
            *(str(row.place(name)) for name in keys),
            *(whole_text(row.result.vertices) if row.result else "" for _ in sizes),
            *([_cell(row, finite=True)] if both else []),
            _cell(row),
            _method_text(row),
        ]
        for row in scan.rows
    ]
    figures = ["finite", "limit"] if both else ["ratio"]
    return Sheet([*keys, *sizes, *figures, "method"], lines, len(keys))


def _crosswise(scan: ScanResult, across: str) -> Sheet:
    down = [name for name in scan.settings.varied if name != across]
    kinds = {"finite": True, "limit": False} if scan.has_finite else {}
    lines: dict[tuple[str, ...], list[Cell]] = {}
    for row in scan.rows:
        key = tuple(str(row.place(name)) for name in down)
        for kind, finite in kinds.items() or [("", False)]:
            lines.setdefault((*key, kind) if kinds else key, []).append(_cell(row, finite, mark_exact=True))
    values = dict.fromkeys(str(row.place(across)) for row in scan.rows)
    keys = [*down, *(["ratio"] if kinds else [])]
    head = [value if across == ALGORITHM else f"{across}={value}" for value in values]
    return Sheet([*keys, *head], [[*key, *cells] for key, cells in lines.items()], len(keys))


def _cell(row: Row, finite: bool = False, mark_exact: bool = False) -> Cell:
    if row.result is None:
        return "failed" if row.failure else UNFINISHED
    if (result := row.result.finite if finite else row.result) is None:
        return "too large"
    if result.method == "exact":
        return exact_text(result.algorithm, result.ratio) + " exact" * mark_exact
    if result.method == "limit":
        return Figure(*limit_figures(result.ratio, result.stderr))
    return Figure(f"{result.ratio:.{DIGITS}f}", rounded_up(result.stderr))


def _method_text(row: Row) -> str:
    if (result := row.result) is None:
        return ""
    if result.fraction:
        return f"exact, {result.fraction}" if len(result.fraction) <= MAX_FRACTION else "exact"
    samples = (result.finite or result).samples
    words = [
        "limit" if result.method == "limit" else None,
        f"mean of {len(row.draws):,} draws" if row.averaged else None,
        f"{samples:,} samples" if samples else None if result.method == "limit" else "each exact",
    ]
    return ", ".join(filter(None, words))


def _about(row: Row) -> str:
    return row.algorithm + (f" at {values_text(row.point)}" if row.point else "")


def _header(scan: ScanResult) -> list[str]:
    """A parameter with the name of another column, such as `seed`, gets a prefix."""
    names = scan.settings.grid.columns
    return [*(f"param_{name}" if name in _COLUMNS else name for name in names), *_COLUMNS]


def _record(row: Row) -> list[object]:
    values = row.to_dict() | {
        "draws": len(row.draws) if row.averaged else None,
        "averaged_over": " ".join(row.averaged) or None,
    }
    if result := row.result:
        values["interval_low"], values["interval_high"] = result.interval
        if finite := result.finite:
            values |= {f"finite_{key}": getattr(finite, key) for key in ("ratio", "stderr", "samples")}
    return [*row.point.values(), *map(values.get, _COLUMNS)]


def _column_groups(sheet: Sheet) -> Iterator[list[int]]:
    """As many columns as fit a page, each time after the keys."""
    widths = [
        2 + max(len(_compact(cell)) for cell in column)
        for column in zip(sheet.head, *sheet.lines, strict=True)
    ]
    keys = list(range(sheet.keys))
    group: Sequence[int] = []
    for column in range(sheet.keys, len(widths)):
        if group and sum(widths[c] for c in (*keys, *group, column)) > LATEX_WIDTH:
            yield [*keys, *group]
            group = []
        group = [*group, column]
    yield [*keys, *group]


def _compact(cell: Cell) -> str:
    """
    >>> _compact(Figure("0.646791", "0.000021")), _compact(Figure("0.625000", "0.000000"))
    ('0.646791(21)', '0.625000(0)')
    """
    if isinstance(cell, Figure):
        return f"{cell.value}({int(cell.error.replace('.', ''))})"
    return str(cell)


def _latex_cell(cell: Cell) -> str:
    return latex_text(_compact(cell))
