"""A tuning as a plot: the lowest ratio that was seen, against each parameter."""

import io
import math
import textwrap
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hardsearch.search.options import Range
from hardsearch.search.space import is_wide
from hardsearch.search.tuning.folder import TuningSettings
from hardsearch.search.tuning.reading import EVIDENCE_WORDS
from hardsearch.search.tuning.standing import Evidence, Tried
from hardsearch.usercode.parameters import setting_text
from hardsearch.views.charts import UNDATED, styled
from hardsearch.views.scene import BLUE, GREEN, GREY, RED, printable

COLUMNS = 3  # of panels
MARKS: dict[Evidence, tuple[str, str, float]] = {  # the marker, its colour and its area, from the back
    "pruned": ("v", GREY, 18),
    "pool": ("o", BLUE, 16),
    "searched": ("s", GREEN, 26),
    "fresh": ("*", RED, 130),
}
CAPTION = (
    "Each point is the lowest ratio that was seen. The worst ratio may be lower: evidence, and no guarantee."
)


def draw_tuning(name: str, settings: TuningSettings, tried: Sequence[Tried], format: str) -> bytes:
    """`name` is the algorithm's."""
    with styled():
        file = io.BytesIO()
        figure_of(name, settings, tried).savefig(file, format=format, dpi=200, metadata=UNDATED[format])
    return file.getvalue()


def figure_of(name: str, settings: TuningSettings, tried: Sequence[Tried]) -> Figure:
    """A panel for each parameter, with all the candidates in it."""
    count = len(settings.ranges)
    rows = math.ceil(count / COLUMNS)
    columns = math.ceil(count / rows)
    figure = Figure(figsize=(max(6.6, 3.2 * columns), 1.7 + 2.7 * rows), layout="constrained")
    panels: list[Axes] = []
    for place, (parameter, span) in enumerate(settings.ranges.items()):
        panels.append(figure.add_subplot(rows, columns, place + 1, sharey=panels[0] if panels else None))
        _panel(panels[-1], parameter, span, tried)
        if place % columns == 0:
            panels[-1].set_ylabel("lowest ratio seen")
    title = (
        f"{name} on {settings.within} graphs" if not settings.within.narrow else f"{name} ({settings.within})"
    )
    for winner in (one for one in tried if one.evidence == "fresh"):
        chosen = setting_text({key: winner.parameters[key] for key in settings.ranges})
        title += f": {winner.ratio:.4f} at {chosen}"
    caption = CAPTION + " The other parameters vary within each panel." * (count > 1)
    if failed := sum(one.ratio is None for one in tried):
        caption += f" Left out, as they failed: {failed:,}."
    lines = [*textwrap.wrap(printable(title), 35 * max(2, columns))]
    figure.suptitle("\n".join(lines), x=0.02, ha="left", size=9.5)
    handles, labels = panels[0].get_legend_handles_labels()
    wrapped = textwrap.fill(caption, 55 * max(2, columns))
    legend = figure.legend(
        handles[::-1], labels[::-1], loc="outside lower left", ncols=2, title=wrapped, alignment="left"
    )
    legend.get_title().set(size=7.5, color=GREY)
    return figure


def _panel(axes: Axes, parameter: str, span: Range, tried: Sequence[Tried]) -> None:
    for evidence, (marker, colour, area) in MARKS.items():
        if points := [one for one in tried if one.evidence == evidence]:
            values = [one.parameters[parameter] for one in points]
            places = [span.choices.index(str(value)) if span.choices else float(value) for value in values]
            ratios = [one.ratio or 0.0 for one in points]
            axes.scatter(places, ratios, area, colour, marker=marker, lw=0, label=EVIDENCE_WORDS[evidence])
    if span.choices:
        axes.set_xticks(range(len(span.choices)), [printable(choice)[:24] for choice in span.choices])
        axes.set_xlim(-0.5, len(span.choices) - 0.5)
    else:
        axes.update_datalim([(span.low, 0), (span.high, 0)], updatey=False)  # to show what was not tried
        if is_wide(span.low, span.high):
            axes.set_xscale("log")
        elif isinstance(span.low, int) and isinstance(span.high, int):
            axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
        axes.autoscale_view()
    axes.set_xlabel(printable(parameter))
