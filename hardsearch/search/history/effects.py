"""The effects of a family's parameters in words, for `runs show` and the run's page."""

from collections.abc import Sequence
from typing import NamedTuple

from hardsearch.algorithms import PROVED_SHUFFLED
from hardsearch.evaluation.printing import score_text, to_its_error
from hardsearch.rounding import rounded_up, trimmed
from hardsearch.search.history.sensitivity import TIE, Effect, Point, Sensitivity, Value

NAMED = 8  # values, in one list
VERDICTS = {"unclear": "not told from noise"}


class Told(NamedTuple):
    """A parameter, its value at the `best` find, whether it matters, and how."""

    name: str
    best: str
    verdict: str
    details: str


def told(sensitivity: Sensitivity) -> list[Told]:
    """Each parameter that was searched, and then the others."""
    searched = (
        Told(one.name, value_text(one.best), VERDICTS.get(one.verdict, one.verdict), _details(one))
        for one in sensitivity.parameters
    )
    idle = (Told(name, "", "not searched", f"as {reason}") for name, reason in sensitivity.idle.items())
    return [*searched, *idle]


def introduction(sensitivity: Sensitivity, algorithm: str, minimised: str = "ratio") -> str:
    reading = ", with each join read in a random order," if algorithm in PROVED_SHUFFLED else ""
    how = {
        "exact": f"Computed exactly, its {minimised}",
        "sampled": f"On fresh samples, its {minimised}",
        "limit": f"Solved afresh{reading or ','} its limit",
    }
    figure = with_error(sensitivity.ratio, sensitivity.error)
    return (
        f"Each parameter is moved alone from the find of trial {sensitivity.trial}. "
        f"{how[sensitivity.method if sensitivity.error else 'exact']} is {figure}."
    )


def caveats(sensitivity: Sensitivity, improved_in: int | None) -> list[str]:
    """`improved_in` is the trial in which the run last improved."""
    lines = [f"A tie shows no clear change, and none over {TIE:g}."] if sensitivity.method != "exact" else []
    lines.append("Moving two parameters together may do what neither does alone.")
    if improved_in is not None and improved_in >= sensitivity.trials:
        lines.append(f"The run has improved since this was measured, in trial {improved_in}.")
    return lines


def on_the_ranges(effects: Sequence[Effect]) -> str | None:
    """A line that names the parameters whose ranges may be too narrow, if there are any."""
    ends = [
        f"{effect.name}={value_text(effect.best)} ({effect.end} end)"
        for effect in effects
        if effect.may_gain_from_a_wider_range
    ]
    if not ends:
        return None
    return f"the best find is at the end of a range, which `resume --param` can widen: {', '.join(ends)}"


def value_text(value: Value) -> str:
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def with_error(value: float, error: float) -> str:
    return (
        " ± ".join(to_its_error(value, error))
        if error
        else f"{value:.6f}"
        if 1e-6 <= abs(value) < 1e9
        else score_text(value)
    )


def change_text(point: Point) -> str:
    if not (point.change or point.error):
        return "0"
    return "+" * (point.change >= 0) + with_error(point.change, point.error)


def _details(effect: Effect) -> str:
    parts = []
    if harder := effect.that_are("harder"):
        several = f"{len(harder)} values, most at " if harder[1:] else ""
        point = min(harder, key=lambda one: one.change)
        parts.append(f"harder at {several}{value_text(point.value)} ({change_text(point)})")
    close = {"ties with": effect.that_are("tie"), "not told from noise at": effect.that_are("unclear")}
    for words, points in close.items():
        if points:
            reach = max(point.reach for point in points)
            within = f"within {trimmed(rounded_up(reach, 5))}" if reach > 1e-12 else "exactly"
            parts.append(f"{words} {_listed(effect, points)} ({within})")
    if easier := sorted(effect.that_are("easier"), key=lambda one: one.change):
        least, most = (
            f"{value_text(point.value)} ({change_text(point)})" for point in (easier[0], easier[-1])
        )
        parts.append(
            f"easier at {len(easier)} values, least at {least} and most at {most}"
            if easier[1:]
            else f"easier at {most}"
        )
    if effect.may_gain_from_a_wider_range:
        parts.append(f"the find is at the {effect.end} end of its range, which `resume --param` can widen")
    if skipped := len(effect.skipped):
        parts.append(f"{skipped} of {skipped + len(effect.points)} other values not evaluated")
    return "; ".join(parts) or "it has no other value"


def _listed(effect: Effect, points: Sequence[Point]) -> str:
    if effect.kind == "seed":
        return f"{len(points)} other seed{'s' * (len(points) > 1)}"
    more = f" and {len(points) - NAMED} more" if len(points) > NAMED else ""
    return ", ".join(value_text(point.value) for point in points[:NAMED]) + more
