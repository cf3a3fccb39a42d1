"""Lists of entries: filtered, sorted, and as a pandas frame, CSV or a LaTeX table."""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Callable, Iterable
from decimal import ROUND_CEILING, Decimal, localcontext
from typing import TYPE_CHECKING, Any

from hardsearch.algorithms import NAMES
from hardsearch.algorithms.identity import is_by_answers
from hardsearch.errors import InputError, unknown
from hardsearch.formats.escaping import csv_cell, latex_text
from hardsearch.zoo.classes import GraphClass
from hardsearch.zoo.entry import Entry, Origin

if TYPE_CHECKING:
    import pandas as pd

SORT_KEYS: dict[str, Callable[[Entry], Any]] = {
    "ratio": lambda entry: entry.result.ratio,
    "vertices": lambda entry: entry.result.vertices,
    "edges": lambda entry: entry.result.edges,
    "types": lambda entry: entry.types or math.inf,
    "algorithm": lambda entry: entry.algorithm_label,
    "id": lambda entry: entry.id,
}
SHUFFLED = "The proof is for joins read in a random order, and the other numbers for joins read by index."
NOT_FOR_LONG = "At this size only: the limit and the proof are for graphs that are not bipartite."
OLD_VERSION = (
    "An @old- version is an older release's digest of the function's text. The same function is now "
    "printed with another version, and `rerun` tells whether it is the entry's."
)
_RESULT_COLUMNS = (
    *("algorithm", "vertices", "edges", "bipartite", "weighted", "optimum", "ratio", "stderr"),
    *("upper_bound", "method", "fraction", "samples", "seed", "seconds"),
)
COLUMNS = (
    *("id", *_RESULT_COLUMNS, "limit", "limit_error", "g", "kept", "published", "origin", "note"),
    *("inequality", "types", "proved", "proved_shuffled", "classes", "exhaustive", "code", "outgrows"),
)


def select(
    entries: Iterable[Entry],
    algorithm: str | None,
    method: str | None,
    min_vertices: int | None,
    max_vertices: int | None,
    sort: str,
) -> list[Entry]:
    """The entries that pass every filter that is not None, in rising order of `sort`."""
    entries = list(entries)
    names = (name for e in entries for name in (e.result.algorithm, e.algorithm_label))
    if algorithm is not None:
        _check_version(algorithm, entries)
    for what, value, known in (
        ("algorithm", algorithm, dict.fromkeys([*NAMES, *names])),
        ("method", method, ("exact", "sampled", "proved", "exhaustive")),
        ("sort key", sort, SORT_KEYS),
    ):
        if value is not None and value not in known:
            raise unknown(what, value, known)
    chosen = [
        entry
        for entry in entries
        if algorithm in (None, entry.result.algorithm, entry.algorithm_label)
        and method
        in (
            None,
            entry.result.method,
            "proved" if entry.proved else "",
            "exhaustive" if entry.exhaustive else "",
        )
        and (min_vertices is None or entry.result.vertices >= min_vertices)
        and (max_vertices is None or entry.result.vertices <= max_vertices)
    ]
    return sorted(chosen, key=lambda e: (SORT_KEYS[sort](e), e.result.ratio, e.result.vertices, e.id))


def _check_version(label: str, entries: list[Entry]) -> None:
    """Refuse NAME@VERSION where the zoo has the name in other versions alone."""
    name, at, _ = label.rpartition("@")
    named = [entry for entry in entries if at and entry.result.algorithm == name]
    labels = sorted({entry.algorithm_label for entry in named})
    if labels and label not in labels:
        advice = f" {OLD_VERSION}" if any(map(has_old_version, named)) else ""
        raise InputError(
            f"no entry is stored under {label}: the zoo has {', '.join(labels)}, and `--algorithm {name}` "
            f"lists them all.{advice}"
        )


def has_old_version(entry: Entry) -> bool:
    return bool(entry.result.code) and not is_by_answers(entry.result.code)


def origin_text(origin: Origin) -> str:
    """Where an instance came from, for a person."""
    return origin.note or "" if origin.told_by_note else str(origin)


def rounded_up(value: float, digits: int = 6) -> str:
    """An upper bound in print, never lower than the bound itself.

    >>> rounded_up(0.6404001, 4), rounded_up(0.625, 4)
    ('0.6405', '0.6250')
    """
    if not math.isfinite(value):
        return str(value)
    with localcontext(rounding=ROUND_CEILING):
        return f"{Decimal(repr(float(value))):.{digits}f}"


def g_text(g: Iterable[tuple[float, float]]) -> str:
    """The corners of g as `--g` takes them."""
    return ",".join(f"{y!r}:{value!r}" for y, value in g)


def classes_text(entry: Entry) -> str | None:
    """The classes that it was sought in, if any of them is a narrow one."""
    narrow = any(within.narrow for within in entry.classes)
    return "; ".join(within.label for within in entry.classes) if narrow else None


def outgrown_text(entry: Entry) -> str | None:
    """The classes that it is shown in, but that its limit and proof are not known to belong to."""
    shown = dict.fromkeys([GraphClass("bipartite" if entry.result.bipartite else "general"), *entry.classes])
    return "; ".join(within.label for within in shown if entry.seen_from(within) is not entry) or None


def exhaustive_text(entry: Entry) -> str | None:
    n = entry.result.vertices
    sweeps = (
        f"all mixtures of the {s.graphs:,} graphs of up to {s.mixtures.vertices} vertices "
        f"({s.within.label}), to within {max(1e-12, 1.05 * (entry.result.ratio - s.mixtures.floor)):.2g}"
        if s.mixtures
        else f"all {s.graphs:,} connected graphs of {n} vertices ({s.within.label})"
        for s in entry.exhaustive
    )
    return f"the lowest of {', and of '.join(sweeps)}" if entry.exhaustive else None


def to_frame(entries: Iterable[Entry]) -> pd.DataFrame:
    import pandas as pd

    rows = pd.DataFrame([_row(entry) for entry in entries], columns=COLUMNS, dtype=object)
    # Nullable whole numbers: as a float, a seed could lose its last digits.
    types = {
        "samples": "Int64",
        "seed": "UInt64",
        "limit": float,
        "limit_error": float,
        "types": "Int64",
        "proved": float,
    }
    return rows.astype(types).infer_objects()


def to_csv(entries: Iterable[Entry]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(COLUMNS)
    # A bare carriage return is not quoted under this line ending, and would start a new row.
    writer.writerows([csv_cell(value).replace("\r", "\n") for value in _row(entry)] for entry in entries)
    return text.getvalue()


def to_latex(entries: Iterable[Entry]) -> str:
    """A `tabular` that needs no package."""
    head = (
        "Entry",
        "Algorithm",
        "Graph",
        "Vertices",
        "Edges",
        "Ratio",
        "Std.\\ error",
        "At most",
        "Limit",
        "Proved",
    )
    entries = list(entries)
    rows = [" & ".join(cells) + r" \\" for cells in (head, *map(_latex_cells, entries))]
    lines = [r"\begin{tabular}{lllrrrrrrr}", r"\hline", rows[0], r"\hline", *rows[1:], r"\hline"]
    if any(entry.proved_shuffled for entry in entries):
        lines.append(rf"\multicolumn{{10}}{{l}}{{$^\dagger$ {SHUFFLED}}} \\")
    if any(map(_outgrows_sides, entries)):
        lines.append(rf"\multicolumn{{10}}{{l}}{{$^\ddagger$ {NOT_FOR_LONG}}} \\")
    return "\n".join([*lines, r"\end{tabular}", ""])


def _outgrows_sides(entry: Entry) -> bool:
    return entry.result.bipartite and entry.seen_from(GraphClass("bipartite")) is not entry


def _latex_cells(entry: Entry) -> tuple[str, ...]:
    result = entry.result
    return (
        rf"\texttt{{{entry.id}}}",
        latex_text(entry.algorithm_label) + (" (own $g$)" if result.g else ""),
        ("bipartite" if result.bipartite else "general") + (r"$^\ddagger$" if _outgrows_sides(entry) else ""),
        _latex_count(result.vertices),
        _latex_count(result.edges),
        f"{result.ratio:.6f}",
        rounded_up(result.stderr) if result.method == "sampled" else result.method,
        "" if result.upper_bound is None else rounded_up(result.upper_bound),
        f"{entry.limit.ratio:.4f}" if entry.limit else "",
        rounded_up(entry.proved) + (r"\rlap{$^\dagger$}" if entry.proved_shuffled else "")
        if entry.proved
        else "",
    )


def _latex_count(count: int) -> str:
    """Past a billion it has two digits, which keeps the table narrow."""
    if count < 10**9:
        return f"{count:,}"
    digits, _, power = f"{Decimal(count):.1e}".partition("e+")
    rounded = "" if Decimal(digits).scaleb(int(power)) == count else r"{\approx}"
    return rf"${rounded}{digits} \cdot 10^{{{power}}}$"


def _row(entry: Entry) -> list[Any]:
    result, origin = entry.result, entry.origin
    return [
        entry.id,
        *(getattr(result, name) for name in _RESULT_COLUMNS),
        *(entry.limit or (None, None)),
        result.g and g_text(result.g),
        entry.kept,
        origin.published,
        str(origin),
        origin.note,
        result.inequality,
        entry.types,
        entry.proved,
        entry.proved_shuffled,
        classes_text(entry),
        exhaustive_text(entry),
        result.code,
        outgrown_text(entry),
    ]
