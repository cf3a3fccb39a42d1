"""Lists of entries: in words, and as a pandas frame, CSV or a LaTeX table."""

from __future__ import annotations

import json
import math
import sys
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import TYPE_CHECKING

from hardsearch.algorithms.written import PAGE, WRITTEN
from hardsearch.evaluation.printing import EVIDENCE, exact_text, limit_figures
from hardsearch.evaluation.result import Result
from hardsearch.evaluation.sought import Gap, Value
from hardsearch.formats.escaping import csv_text, latex_text
from hardsearch.rounding import at_most, rounded_up
from hardsearch.zoo.classes import GraphClass
from hardsearch.zoo.entry import Entry, Origin
from hardsearch.zoo.standings import written_proofs

if TYPE_CHECKING:
    import pandas as pd

SHUFFLED = "The proof is for joins read in a random order, and the other numbers for joins read by index."
NOT_FOR_LONG = "At this size only: the limit and the proof are for graphs that are not bipartite."
_RESULT_COLUMNS = (
    *("algorithm", "vertices", "edges", "bipartite", "weighted", "optimum", "ratio", "stderr"),
    *("upper_bound", "method", "fraction", "samples", "seed", "seconds"),
)
COLUMNS = (
    *("id", *_RESULT_COLUMNS, "limit", "limit_error", "g", "kept", "published", "origin", "note"),
    *("inequality", "types", "proved", "proved_shuffled", "classes", "exhaustive", "code", "outgrows"),
    *("evidence", "written_bound", "origin_kind", "family", "parameters", "run", "trial", "parent"),
    *("algorithm_parameters", "lower_bound", "versus", "versus_ratio", "gap", "gap_upper_bound"),
    *("minimised", "value"),
)
LATEX_ROWS = 28  # in one table, which with its notes fits a page


def origin_text(origin: Origin) -> str:
    """Where an instance came from, for a person."""
    return origin.note or "" if origin.told_by_note else str(origin)


def evidence_fields(entry: Entry) -> dict[str, str | float | None]:
    """The kinds of evidence that an entry has, and the bound of a written proof that goes past it."""
    kinds = [EVIDENCE.get(entry.result.method), entry.proved and EVIDENCE["proved"]]
    written = WRITTEN.get(entry.result.algorithm)
    return {
        "evidence": "; ".join(map(str, filter(None, kinds))),
        "written_bound": written.value if written else None,
    }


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


def sought_text(entry: Entry) -> str | None:
    """The gap or the value that it was sought for, in a few words."""
    if isinstance(entry.sought, Gap):
        return f"gap at most {entry.sought.bound_figure(entry.result)}"
    return f"value {entry.sought.figure(entry.result)}" if entry.sought else None


def exhaustive_text(entry: Entry) -> str | None:
    n = entry.result.vertices
    arriving = ""
    if entry.instance.has_arrivals:
        arriving = ", with either side arriving" + " in any order" * any(
            one.arrivals == "adversarial" for one in (entry.result, entry.versus) if one
        )
    if entry.value is not None:
        arriving = ", each under one numbering, with its lists in that order"
    sweeps = (
        f"all mixtures of the {s.graphs:,} graphs of up to {s.mixtures.vertices} vertices "
        f"({s.within.label}), to within {_gap_text(entry.result.ratio - s.mixtures.floor)}"
        if s.mixtures
        else f"all {s.graphs:,} connected graphs of {n} vertices ({s.within.label}){arriving}"
        for s in entry.exhaustive
    )
    lowest = f"the lowest {entry.sought.word}" if entry.sought else "the lowest"
    return f"{lowest} of {', and of '.join(sweeps)}" if entry.exhaustive else None


def _gap_text(gap: float) -> str:
    """With two digits, rounded up. A floor is stored to twelve decimals, so no gap is known to be less."""
    gap = max(gap, 1e-12)
    return f"{float(rounded_up(gap, 1 - math.floor(math.log10(gap)))):.2g}"


def to_frame(entries: Iterable[Entry]) -> pd.DataFrame:
    import pandas as pd

    rows = pd.DataFrame([_row(entry) for entry in entries], columns=COLUMNS, dtype=object)
    # Nullable whole numbers: as a float, a seed could lose its last digits.
    types: dict[str, object] = {"samples": "Int64", "seed": "UInt64", "types": "Int64", "trial": "Int64"}
    types |= dict.fromkeys(
        ("ratio", "stderr", "upper_bound", "seconds", "limit", "limit_error", "proved", "written_bound"),
        float,
    )
    types |= dict.fromkeys(("lower_bound", "versus_ratio", "gap", "gap_upper_bound", "value"), float)
    for name in "vertices", "edges", "optimum":
        if any(count >= 2**63 for count in rows[name]):  # as in a blueprint that is only proved
            rows[name] = [float(min(count, sys.float_info.max)) for count in rows[name]]
        elif rows.empty:
            types[name] = int
    return rows.astype(types).infer_objects()


def to_csv(entries: Iterable[Entry]) -> str:
    rows = (
        [json.dumps(cell) if isinstance(cell, dict) else cell for cell in _row(entry)] for entry in entries
    )
    return csv_text([COLUMNS, *rows])


def to_latex(entries: Iterable[Entry]) -> str:
    """A `tabular` for each page's worth of rows. It needs no package, and graphicx fits it to the line."""
    entries = list(entries)
    pages = (entries[first : first + LATEX_ROWS] for first in range(0, len(entries) or 1, LATEX_ROWS))
    return "\\par\\bigskip\n".join(_fitted(_latex_table(page)) for page in pages)


def _fitted(table: list[str]) -> str:
    return "\n".join(
        [
            r"\noindent\begingroup\setbox2=\hbox{\small\setlength{\tabcolsep}{3pt}%",
            *table[:-1],
            table[-1] + "}%",
            r"\ifdim\wd2>\linewidth\ifdefined\resizebox\resizebox{\linewidth}{!}{\copy2}\else",
            r"\GenericWarning{}{hardsearch Warning: load graphicx, to fit this table to the line}\box2\fi",
            r"\else\box2\fi\endgroup",
            "",
        ]
    )


def _latex_table(entries: list[Entry]) -> list[str]:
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
    rows = [" & ".join(cells) + r" \\" for cells in (head, *map(_latex_cells, entries))]
    lines = [r"\begin{tabular}{lllrrrrrrr}", r"\hline", rows[0], r"\hline", *rows[1:], r"\hline"]
    lines += [rf"\multicolumn{{10}}{{l}}{{{note}}} \\" for note in _latex_notes(entries)]
    return [*lines, r"\end{tabular}"]


def _latex_notes(entries: list[Entry]) -> Iterator[str]:
    """What stands under the table, a line each."""
    if any(entry.proved_shuffled for entry in entries):
        yield rf"$^\dagger$ {SHUFFLED}"
    if any(map(_outgrows_sides, entries)):
        yield rf"$^\ddagger$ {NOT_FOR_LONG}"
    if any(entry.result.method == "sampled" for entry in entries):
        yield (
            "A bound from samples fails with probability $10^{-9}$, "
            r"and the lowest of $K$ with up to $K \cdot 10^{-9}$."
        )
    for entry in entries:
        if entry.sought:
            yield rf"\texttt{{{entry.id}}}: {latex_text(sought_text(entry) or '')}."
    if any(entry.limit or entry.proved for entry in entries):
        yield "``Limit'' is a numerical estimate, and ``Proved'' bounds the limit by a proof by program."
    if any(entry.instance.stochastic for entry in entries):
        yield r"With uncertain edges, the ratio is $\mathrm{E}[\mathrm{ALG}] / \mathrm{E}[\mathrm{OPT}]$."
    if written := written_proofs(entries):
        yield rf"By a written proof of hardsearch's own (\texttt{{{PAGE}}}), which is unrefereed:"
        yield from (rf"\quad {proof.claim}." for proof in written.values())


def _outgrows_sides(entry: Entry) -> bool:
    return entry.result.bipartite and entry.seen_from(GraphClass("bipartite")) is not entry


def _latex_cells(entry: Entry) -> tuple[str, ...]:
    result = entry.result
    limit = (result.ratio, result.stderr) if result.method == "limit" else entry.limit
    return (
        rf"\texttt{{{entry.id}}}",
        latex_text(entry.algorithm_label) + (" (own $g$)" if result.g else ""),
        ("bipartite" if result.bipartite else "general") + (r"$^\ddagger$" if _outgrows_sides(entry) else ""),
        _latex_count(result.vertices),
        _latex_count(result.edges),
        *_latex_ratio(result),
        "" if result.upper_bound is None else at_most(result.upper_bound),
        r"${} \pm {}$".format(*limit_figures(*limit)) if limit else "",
        at_most(entry.proved) + (r"\rlap{$^\dagger$}" if entry.proved_shuffled else "")
        if entry.proved
        else "",
    )


def _latex_ratio(result: Result) -> tuple[str, str]:
    """The ratio and its standard error. A limit has a column of its own, with its error."""
    if result.method == "limit":
        return "", "limit"
    if result.method == "exact":
        return exact_text(result.algorithm, result.ratio), "exact"
    return f"{result.ratio:.6f}", rounded_up(result.stderr)


def _latex_count(count: int) -> str:
    """Past a billion it has two digits, which keeps the table narrow."""
    if count < 10**9:
        return f"{count:,}"
    digits, _, power = f"{Decimal(count):.1e}".partition("e+")
    rounded = "" if Decimal(digits).scaleb(int(power)) == count else r"{\approx}"
    return rf"${rounded}{digits} \cdot 10^{{{power}}}$"


def _row(entry: Entry) -> list[object]:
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
        *evidence_fields(entry).values(),
        origin.kind,
        origin.family,
        dict(origin.parameters),
        origin.run,
        origin.trial,
        origin.parent,
        result.algorithm_parameters or {},
        result.lower_bound,
        entry.versus and entry.versus.algorithm_label,
        entry.versus and entry.versus.ratio,
        entry.gap,
        entry.gap_upper_bound,
        entry.sought.function if isinstance(entry.sought, Value) else None,
        entry.value,
    ]
