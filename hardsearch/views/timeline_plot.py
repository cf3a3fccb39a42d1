"""The figure of `explain --timeline`."""

import io

from matplotlib.figure import Figure

from hardsearch.algorithms import short_title
from hardsearch.analysis.explain import Explanation
from hardsearch.instances import Instance
from hardsearch.views.charts import UNDATED, styled
from hardsearch.views.curves import CLOCKS, COLOURS, curves_of
from hardsearch.views.scene import GREY, printable


def draw_timeline(instance: Instance, name: str, explanation: Explanation, format: str) -> bytes:
    """`name` is that of the source. The same explanation gives the same bytes."""
    timeline = explanation.timeline
    assert timeline
    curves = curves_of(instance, timeline.free)
    unit = "type" if explanation.counts else "vertex"
    named = [curve for curve in curves if curve.name]
    with styled():
        figure = Figure(figsize=(6.5, 3.8), layout="constrained")
        axes = figure.add_subplot()
        for place, curve in enumerate(named):
            count = (explanation.counts or {}).get(curve.name)
            share = f"  ({count / explanation.vertices:.1%})" if count else ""
            axes.plot(
                timeline.times,
                curve.shares,
                "--" if place // len(COLOURS) else "-",
                color=COLOURS[place % len(COLOURS)],
                lw=2.4 - 1.4 * place / max(1, len(named) - 1),  # so that curves that coincide both show
                label=f" {printable(curve.name)}{share}",  # one that starts with an underscore is left out
                clip_on=False,
            )
        for place, curve in enumerate(curves[len(named) :]):
            rest = None if place else f" {len(timeline.free) - len(named):,} others"
            axes.plot(timeline.times, curve.shares, color=GREY, lw=0.5, alpha=0.5, zorder=1, label=rest)
        axes.set(xlim=(0, 1), ylim=(0, 1), xlabel=CLOCKS[timeline.clock])
        axes.set_ylabel(
            "share of the type that is still free" if explanation.counts else "chance to be still free"
        )
        how = f"{explanation.samples:,} samples" if explanation.samples else "in the limit"
        ratio = "" if explanation.ratio is None else f"ratio {explanation.ratio:.3f}, "
        axes.set_title(
            f"{printable(short_title(explanation.algorithm))}\non {printable(name[:24])} ({ratio}{how})"
        )
        figure.legend(
            loc="outside right upper", title=unit + " (its share of all)" * bool(explanation.counts)
        )
        file = io.BytesIO()
        figure.savefig(file, format=format, dpi=200, metadata=UNDATED[format])
    return file.getvalue()
