"""The lines under a drawing: the decision order or the arrivals, and a key to just the marks that it uses."""

from dataclasses import replace

from hardsearch.instances.links import STAIRCASE
from hardsearch.views.diagram import ARRIVING
from hardsearch.views.outline import Outline, Tie
from hardsearch.views.scene import GREY, INK, Box, Scene, Shape, Text
from hardsearch.views.strokes import descent, stroke
from hardsearch.views.tables import chip

_ARRIVING = {
    "adversarial": "Arriving in this order:",
    "random": "Arriving in a random order:",
    None: "Arriving:",
}


def caption(text: str, *sample: Shape) -> Scene:
    """A line of small print, after a sample that is drawn left of x = 0."""
    return Scene.around([*sample, Text(4, 0, text, 7, GREY, "start")])


def decision_order(outline: Outline) -> list[Scene]:
    """The legend's lines for the decision order or the order of arrival, and for any offline weights."""
    turns = [chip(outline.labels[v], Tie(v, descending=down)) for v, down in outline.order or ()]
    row = [_heading(_ARRIVING[outline.arrivals] if outline.online else "Decision order:"), *turns]
    weights = [chip(outline.labels[v], Tie(v, value=text)) for v, text in outline.weights.items()]
    return [*row, Scene(10, 1, []), _heading("Offline weights:"), *weights] if weights else row


def _heading(text: str) -> Scene:
    heading = caption(text)
    heading.width += len(text) / 3  # for a wide font
    return heading


def legend(outline: Outline, *, annotated: bool, listed: bool, diagram: bool) -> list[Scene]:
    """`annotated` says that ranks and values are on the ties, and `listed` that they are in a table.

    Without a `diagram`, there are no nodes to explain.
    """
    ties = [tie for row in outline.ties for tie in row]
    samples = {
        Tie(0, STAIRCASE if tie.stepped else tie.pattern, tie.matched, uncertain=tie.uncertain)
        for tie in ties
    }
    keys = []
    for sample in sorted(samples, key=lambda tie: (not tie.matched, _meaning(tie, ""))):
        if sample.matched and sample.uncertain and replace(sample, uncertain=False) in samples:
            continue
        if meaning := _meaning(sample, outline.matching):
            keys.append(caption(meaning, *stroke(sample, (-20, 0), (0, 0))))
    if outline.online and diagram:
        keys.append(caption("arrives", Box(-5, 0, 9, 9, 3.5 if outline.counts else 4.5, ARRIVING, INK)))
    if listed and any(sample.stepped for sample in samples):
        keys.append(caption("in a list, > is from i up and < is up to i"))
    if annotated and outline.ranked and any(len(row) > 1 for row in outline.ties):
        keys.append(caption("rank at that end, 1 is favourite", Text(-2, 0, "1", 6)))
    if annotated and outline.value_name:
        keys.append(caption(f"in a frame: {outline.value_name}"))
    if any(tie.descending for tie in ties) or any(down for _, down in outline.order or ()):
        keys.append(caption("highest index first; otherwise lowest", descent(-2, 0, INK)))
    elif outline.counts and outline.ranked and any(not tie.single for tie in ties):
        keys.append(caption("within a type, lowest index first"))
    return keys


def _meaning(sample: Tie, matching: str) -> str:
    if sample.pattern is None:
        if sample.matched:
            return matching + (" (edges may be absent)" if sample.uncertain else "")
        return "edge that may be absent" if sample.uncertain else ""
    if sample.matched and sample.single:
        return f"{matching}: {sample.pattern.key}"
    holding = f", holding the {matching}" if sample.matched else ""
    return f"{sample.pattern.name}: {sample.pattern.key}{holding}"
