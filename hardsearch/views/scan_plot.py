"""A scan as a plot: the ratio against one parameter, with a curve for each value of the others."""

import io
import math
import textwrap
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hardsearch.evaluation.result import Result
from hardsearch.formats.assembly import counted
from hardsearch.scans.grid import ALGORITHM
from hardsearch.scans.rows import Row, ScanResult
from hardsearch.views.charts import UNDATED, plain_log_ticks, styled
from hardsearch.views.scan_table import remarks_on, title_of
from hardsearch.views.scene import BLUE, GREEN, GREY, INK, RED, printable

COLOURS = BLUE, RED, GREEN, "#CC79A7", "#E69F00", INK, "#56B4E9"
MARKERS = "osD^vP"
LEGEND_ROWS = 18
MAX_LABELS = 40  # on an axis of choices
WIDTH = 105  # characters of the caption


def draw_scan(scan: ScanResult, across: str | None, format: str) -> bytes:
    """The scan's plot, as a file in this format. The same scan always gives the same bytes."""
    with styled():
        file = io.BytesIO()
        figure_of(scan, across).savefig(file, format=format, dpi=200, metadata=UNDATED[format])
    return file.getvalue()


def figure_of(scan: ScanResult, across: str | None) -> Figure:
    """The horizontal axis is `across`, or else the parameter with the most values, a numeric one first."""
    grid = scan.settings.grid
    longest = max(grid.varied[::-1], key=lambda axis: (axis.numeric, len(axis.values)), default=None)
    across = across or (longest.name if longest else ALGORITHM)
    numeric = any(axis.name == across and axis.numeric for axis in grid.axes)
    choices = list(dict.fromkeys(str(row.place(across)) for row in scan.rows))
    curves: dict[str, list[tuple[float, Row]]] = {}
    for row in scan.rows:
        others = (name for name in scan.settings.varied if name != across)
        label = ", ".join(
            row.algorithm if name == ALGORITHM else f"{name}={row.point[name]}" for name in others
        )
        value = str(row.place(across))
        curves.setdefault(label, []).append((float(value) if numeric else choices.index(value), row))

    crowded = len(curves) > len(COLOURS) * len(MARKERS)  # some then look alike, and a legend would mislead
    legend_columns = 0 if crowded else math.ceil(len(curves) * (1 + scan.has_finite) / LEGEND_ROWS)
    column_inches = max(1.4, 0.6 + 0.07 * (max(map(len, curves)) + 7 * scan.has_finite))
    figure = Figure(figsize=(5.6 + column_inches * max(1, legend_columns), 4.2), layout="constrained")
    axes = figure.add_subplot()
    for number, (label, points) in enumerate(curves.items()):
        aside = (
            0 if numeric else 0.6 * ((number + 0.5) / len(curves) - 0.5)
        )  # or equal ratios hide each other
        placed = sorted(((place + aside, row) for place, row in points), key=lambda point: point[0])
        colour, marker = COLOURS[number % len(COLOURS)], MARKERS[number % len(MARKERS)]
        _curve(axes, placed, printable(label), colour, marker, numeric)
    if not numeric:
        ticks = range(0, len(choices), math.ceil(len(choices) / MAX_LABELS))
        labels = [printable(choices[place])[:24] for place in ticks]
        axes.set_xticks(ticks, labels, rotation=90 if len(labels) * max(map(len, labels)) > 60 else 0)
        axes.set_xlim(-0.5, len(choices) - 0.5)
    elif scan.settings.log and min(map(float, choices)) > 0:
        axes.set_xscale("log")
        if max(map(float, choices)) >= 100 * min(map(float, choices)):
            plain_log_ticks(axes)
        else:  # the powers of ten are too few
            axes.minorticks_off()
            shown = choices[:: math.ceil(len(choices) / 10)]
            axes.set_xticks([float(value) for value in shown], [f"{float(value):,.6g}" for value in shown])
    elif all(float(value).is_integer() for value in choices):
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    limits_alone = scan.settings.method == "limit" and not scan.has_finite
    axes.set(xlabel=printable(across), ylabel="limit" if limits_alone else "ratio")
    axes.set_title(textwrap.fill(printable(title_of(scan)), 70, break_on_hyphens=False))
    caption = _caption(scan) + f" The {len(curves):,} curves are too many to name." * crowded
    if legend_columns and axes.get_legend_handles_labels()[1]:
        axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), ncols=legend_columns)
    figure.supxlabel(textwrap.fill(printable(caption), WIDTH), x=0.02, ha="left", size=7.5, color=GREY)
    return figure


def _curve(
    axes: Axes, points: Sequence[tuple[float, Row]], label: str, colour: str, marker: str, joined: bool
) -> None:
    """A row without a result leaves a gap. A limit beside samples is dashed."""

    def draw(results: list[Result | None], name: str, marker: str, line: str) -> None:
        ratios = [result.ratio if result else math.nan for result in results]
        below = [max(0.0, result.ratio - result.interval[0]) if result else 0.0 for result in results]
        above = [max(0.0, result.interval[1] - result.ratio) if result else 0.0 for result in results]
        axes.errorbar(
            [place for place, _ in points],
            ratios,
            [below, above],
            color=colour,
            marker=marker,
            ms=3.5,
            ls=line if joined else "",
            lw=1,
            capsize=2.5,
            label=f" {name}" if name else None,  # a legend skips a label that starts with an underscore
        )

    results = [row.result for _, row in points]
    if any(result and result.finite for result in results):
        draw([result and result.finite for result in results], label or "sampled", marker, "-")
        draw(results, f"{label}, limit" if label else "limit", "" if joined else "x", "--")
    else:
        draw(results, label, marker, "-")


def _caption(scan: ScanResult) -> str:
    methods = {result.method for result in scan.results}
    meanings = {
        "Bars are 95% intervals.": scan.has_means,
        "A limit's bar allows for twice its estimated numerical error.": "limit" in methods,
        "An exact ratio has no bar.": "exact" in methods,
    }
    lines = [meaning for meaning, applies in meanings.items() if applies]
    if missing := sum(row.result is None for row in scan.rows):
        lines.append(f"Left out, for lack of a result: {counted(missing, 'point')}.")
    return " ".join([*lines, *remarks_on(scan)]).replace("`", "")
