"""The charts of a run's page.

A pruned trial's score is rough, and is mostly far above the others, so no chart places it on an axis of
scores. Each chart is small enough for a phone, or has a second form that is.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator

from hardsearch.algorithms.published import Bound
from hardsearch.search.history.effects import value_text
from hardsearch.search.history.sensitivity import TIE, Comparison, Effect, Sensitivity
from hardsearch.views.charts import inline, plain_log_ticks, styled
from hardsearch.views.scene import BLUE, GREY, INK, RED, RULE, printable

if TYPE_CHECKING:
    import pandas as pd

MAX_POINTS = 600
MOST_LABELS = 25
LINEAR = 1e-3  # changes up to this are drawn to scale, and larger ones by their logarithm
ERRORS_DRAWN = 2
SCORE = "score (biased low)"
# Marks differ in shape too, for a reader who cannot tell the colours apart.
LOOKS: dict[Comparison, dict[str, Any]] = {
    "harder": {"color": RED, "marker": "v"},
    "easier": {"color": GREY, "marker": "^"},
    "tie": {"color": BLUE, "marker": "o"},
    "unclear": {"color": BLUE, "marker": "o", "mfc": "white"},
}

Limits = tuple[float, float]


class TwoWidths(NamedTuple):
    wide: Markup
    narrow: Markup


def score_limits(scores: pd.Series, mark: float | None = None) -> Limits:
    """An axis that shows how the bulk of these scores differ, without outliers.

    It has the `mark` too, unless that would more than double it.
    """
    best = scores.min()
    behind = scores[scores > best + 1e-9 * abs(best)] - best
    high = (
        best + behind[behind <= 3 * behind.quantile(0.5, interpolation="lower")].max()
        if len(behind)
        else best
    )
    low = best
    if mark is not None and (high == low or 2 * low - high <= mark <= 2 * high - low):
        low = min(low, mark)
        high = max(high, mark)
    scale = 1.0 if 0.01 < abs(best) <= 1 else max(abs(low), abs(high)) or 1.0  # a function may have any
    margin = max(0.05 * (high - low), 2e-6 * scale) if high > low else 1e-4 * scale
    return low - margin, high + margin


def progress(trials: pd.DataFrame, published: Bound | None) -> TwoWidths:
    """Each complete trial's score against the time at which it ended, and the best so far."""
    complete = _complete(trials)
    limits = score_limits(complete["score"], published.value if published else None)

    def draw(axes: Axes) -> None:
        for space, group in _thinned(complete, 4 * MAX_POINTS).groupby("space"):
            _dots(axes, group["elapsed"], group["score"], limits, alpha=0.7, label=printable(str(space)))
        if len(pruned := trials["elapsed"][trials["state"] == "pruned"]):
            times = pruned[:: math.ceil(len(pruned) / MAX_POINTS)]
            look: dict[str, Any] = {"color": GREY, "alpha": 0.5, "clip_on": False, "label": "pruned"}
            axes.plot(times, [1.05] * len(times), "|", ms=5, transform=axes.get_xaxis_transform(), **look)
        axes.step(*_best_so_far(trials), where="post", color=INK, lw=1.2, label="best so far")
        if published and limits[0] <= published.value <= limits[1]:
            axes.axhline(published.value, color=GREY, ls="--", lw=1, label="hardest published")

    return _over_time(draw)


def progress_of_several(runs: Mapping[str, pd.DataFrame]) -> TwoWidths | None:
    """The best score so far of each run, by name. None if no run has one."""
    import pandas as pd

    curves = {name: _best_so_far(trials) for name, trials in runs.items() if len(_complete(trials))}
    if not curves:
        return None
    low, high = score_limits(pd.Series([score for _, scores in curves.values() for score in scores]))
    worst = max(scores[-1] for _, scores in curves.values())

    def draw(axes: Axes) -> None:
        for name, curve in curves.items():
            # Matplotlib leaves a label out if it starts with an underscore.
            axes.step(*curve, where="post", marker=".", markevery=[-1], label=f" {printable(name)[:32]}")
        axes.set_ylim(low - (worst - low) / 20, max(high, worst + (worst - low) / 5))

    return _over_time(draw)


def effect_panels(sensitivity: Sensitivity) -> dict[str, Markup]:
    """By parameter, the change in the ratio at each of its other values. The panels share one axis."""
    points = [point for effect in sensitivity.parameters for point in effect.points]
    low = min([-LINEAR / 2, *(point.change - ERRORS_DRAWN * point.error for point in points)])
    high = max([LINEAR / 2, *(point.change + ERRORS_DRAWN * point.error for point in points)])
    label = f"change in the {'limit' if sensitivity.method == 'limit' else 'ratio'}"
    return {
        effect.name: _panel(effect.name, label, partial(_draw_effect, effect, (1.3 * low, 1.5 * high)))
        for effect in sensitivity.parameters
        if effect.points
    }


def score_by_parameter(trials: pd.DataFrame) -> list[Markup]:
    """A panel for each parameter in which the complete trials differ."""
    complete = _complete(trials)
    return [
        _panel(
            name.removeprefix("params_"), SCORE, partial(_draw_scores, complete[complete[name].notna()], name)
        )
        for name in complete
        if name.startswith("params_") and complete[name].nunique() > 1
    ]


def _complete(trials: pd.DataFrame) -> pd.DataFrame:
    return trials[(trials["state"] == "complete") & trials["score"].notna()]


def _best_so_far(trials: pd.DataFrame) -> tuple[list[float], list[float]]:
    """The times and scores of its corners, on to the last trial."""
    complete = _complete(trials).sort_values("elapsed", kind="stable")
    best = complete["score"].cummin()
    corners = best.diff() != 0
    return [*complete["elapsed"][corners], trials["elapsed"].max()], [*best[corners], best.min()]


def _over_time(draw: Callable[[Axes], None]) -> TwoWidths:
    def chart(wide: bool) -> Markup:
        with styled():
            figure = Figure(figsize=(10, 3.4) if wide else (3.6, 3.8), layout="constrained")
            draw(axes := figure.add_subplot())
            axes.set(xlabel="seconds of search", ylabel=SCORE)
            axes.set_xlim(left=0)
            figure.legend(
                loc="outside right upper" if wide else "outside lower center", ncols=1 if wide else 2
            )
            return inline(figure)

    return TwoWidths(chart(wide=True), chart(wide=False))


def _panel(title: str, label: str, draw: Callable[[Axes], None]) -> Markup:
    with styled():
        figure = Figure(figsize=(3.6, 2.5), layout="constrained")
        draw(axes := figure.add_subplot())
        axes.set(title=printable(title), ylabel=label)
        return inline(figure)


def _draw_effect(effect: Effect, limits: Limits, axes: Axes) -> None:
    """The find is a star. Choices and seeds stand hardest first."""
    changes = {effect.best: 0.0} | {point.value: point.change for point in effect.points}
    if effect.kind == "number":
        places = {value: float(value) for value in sorted(changes, key=float)}
        axes.plot(list(places.values()), [changes[value] for value in places], color=GREY, lw=0.6)
        _number_axis(axes, list(places.values()), wide=20)
    else:
        places = {value: place for place, value in enumerate(sorted(changes, key=changes.__getitem__))}
        _choice_axis(axes, [value_text(value) for value in places])
    for comparison, look in LOOKS.items():
        if points := effect.that_are(comparison):
            across, errors = [places[p.value] for p in points], [ERRORS_DRAWN * p.error for p in points]
            axes.errorbar(across, [p.change for p in points], errors, ls="", ms=4, elinewidth=0.9, **look)
    axes.plot(places[effect.best], 0, "*", color=INK, ms=9, zorder=4)
    axes.axhspan(-TIE, TIE, color=RULE, alpha=0.5, lw=0)
    axes.set_yscale("symlog", linthresh=LINEAR)
    axes.set_ylim(limits)
    axes.yaxis.set_major_formatter(lambda value, _: f"{value:+g}" if value else "0")
    axes.yaxis.set_minor_locator(NullLocator())


def _draw_scores(complete: pd.DataFrame, name: str, axes: Axes) -> None:
    """Choices stand in the order of their names, since a search's trials cannot rank them."""
    limits = score_limits(complete["score"])
    shown = _thinned(complete, MAX_POINTS)
    places = shown[name].infer_objects()
    if places.dtype.kind in "iuf":
        _number_axis(axes, list(places), wide=100)
    else:
        choices = sorted(set(texts := places.astype(str)))
        places = texts.map({choice: place for place, choice in enumerate(choices)})
        _choice_axis(axes, choices)
    _dots(axes, places, shown["score"], limits, color=BLUE, alpha=0.7)


def _number_axis(axes: Axes, values: Sequence[float], wide: float) -> None:
    """It is logarithmic if they span so `wide` a factor."""
    if min(values) > 0 and max(values) > wide * min(values):
        axes.set_xscale("log")
        plain_log_ticks(axes)
    else:
        whole = all(value % 1 == 0 for value in values)
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=whole, min_n_ticks=1))


def _choice_axis(axes: Axes, choices: Sequence[str]) -> None:
    ticks = range(0, len(choices), math.ceil(len(choices) / MOST_LABELS))
    labels = [printable(choices[place])[:16] for place in ticks]
    axes.set_xticks(ticks, labels, rotation=90 if len(labels) * max(map(len, labels)) > 32 else 0, size=7.5)
    axes.set_xlim(-0.5, len(choices) - 0.5)


def _dots(axes: Axes, places: pd.Series, scores: pd.Series, limits: Limits, **style: Any) -> None:
    """A score above the limits is a triangle on the edge."""
    inside = scores <= limits[1]
    (dots,) = axes.plot(places[inside], scores[inside], ".", ms=5, **style)
    if beyond := int((~inside).sum()):
        look: dict[str, Any] = {"color": dots.get_color(), "alpha": dots.get_alpha(), "clip_on": False}
        axes.plot(places[~inside], [limits[1]] * beyond, "^", ms=4, mew=0, **look)
    axes.set_ylim(limits)


def _thinned(trials: pd.DataFrame, most: int) -> pd.DataFrame:
    """At most `most` trials, evenly spaced by score from the best."""
    return trials.sort_values("score", kind="stable")[:: math.ceil(len(trials) / most)]
