"""Several runs side by side: their summaries, and the settings and parameters in which they differ."""

import math
from collections.abc import Mapping, Sequence

from hardsearch.evaluation.printing import to_its_error
from hardsearch.runs.findings import Best
from hardsearch.runs.stored import AnyRun, Table, plain_text

TOLD_ELSEWHERE = (
    "algorithm",
    "graphs",
    "family",
    "within",
    "zoo",
    "versus",
    "minimise",
)  # settings that have a line of their own
INTERNAL = "codes", "asked_ranges"


def side_by_side(runs: Sequence[AnyRun]) -> list[dict[str, object]]:
    """A row for each run."""
    rows = [run.summary() for run in runs]
    for prefix, differing in (
        ("settings_", _differing_settings(runs)),
        ("params_", _differing_parameters(runs)),
    ):
        for name, values in differing.items():
            for row, value in zip(rows, values, strict=True):
                row[prefix + name] = value
    return rows


def comparison(runs: Sequence[AnyRun]) -> Table:
    """A column for each run, with the lines of `runs show`. A line that none has is left out."""
    fields = [dict(run.brief_fields()) for run in runs]
    lines: dict[str, Sequence[object]] = {
        name: [one.get(name) for one in fields] for one in fields for name in one
    }
    lines["over the lowest"] = _leads(runs)
    for prefix, differing in ("setting", _differing_settings(runs)), ("best at", _differing_parameters(runs)):
        for name, values in differing.items():
            lines[f"{prefix} {name}"] = [None if value is None else plain_text(value) for value in values]
    rows = [
        [name, *("" if value is None else str(value) for value in values)]
        for name, values in lines.items()
        if any(value is not None for value in values)
    ]
    return Table(["run", *(run.name for run in runs)], rows)


def _differing_settings(runs: Sequence[AnyRun]) -> dict[str, list[object]]:
    given = [
        {k: v for k, v in run.given_settings().items() if k not in TOLD_ELSEWHERE + INTERNAL} for run in runs
    ]
    # That a search has settings which a sweep lacks is no difference worth a line.
    compared = {name for name in given[0] if all(name in other for other in given)}
    for kind in {type(run) for run in runs}:
        compared |= set(_differing([one for one, run in zip(given, runs, strict=True) if type(run) is kind]))
    return {name: values for name, values in _differing(given).items() if name in compared}


def _differing_parameters(runs: Sequence[AnyRun]) -> dict[str, list[object]]:
    return _differing([run.best_parameters() for run in runs])


def _differing(each: Sequence[Mapping[str, object]]) -> dict[str, list[object]]:
    columns = {name: [one.get(name) for one in each] for one in each for name in one}
    return {name: values for name, values in columns.items() if any(v != values[0] for v in values)}


def _leads(runs: Sequence[AnyRun]) -> list[str | None]:
    """How far each ratio is above the lowest, among one algorithm's finite instances, evaluated afresh."""
    fresh: dict[str, Best] = {
        run.name: best for run in runs if (best := run.best) and best.evidence in ("exact", "sampled")
    }
    if len(fresh) < 2 or len({run.summary().get("algorithm") for run in runs if run.name in fresh}) > 1:
        return [None] * len(runs)
    lowest = min(fresh.values(), key=lambda best: best.ratio)

    def lead(best: Best) -> str:
        if best is lowest:
            return "the lowest"
        gap = best.ratio - lowest.ratio
        error = math.hypot(best.error or 0, lowest.error or 0)
        return "+" + (" ± ".join(to_its_error(gap, error)) if error else f"{gap:.6f}")

    return [lead(fresh[run.name]) if run.name in fresh else None for run in runs]
