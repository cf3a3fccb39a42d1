"""The lines under a drawing: the decision order, and a key to just the marks that it uses."""

from dataclasses import replace

from hardsearch.views.outline import Outline, Tie
from hardsearch.views.scene import GREY, INK, Scene, Shape, Text, flow
from hardsearch.views.strokes import descent, stroke
from hardsearch.views.tables import chip

MEANINGS = {
    "chance": "edge that may be absent",
    "pair": "pair: i to i",
    "join": "join: all to all",
    "staircase": "staircase: i to all j from i up",
}


def caption(text: str, *sample: Shape) -> Scene:
    """A line of small print, after a sample that is drawn left of x = 0."""
    return Scene.around([*sample, Text(4, 0, text, 7, GREY, "start")])


def decision_order(outline: Outline, width: float) -> Scene:
    turns = [chip(outline.labels[v], Tie(v, "edge", descending=down)) for v, down in outline.order or ()]
    return flow([caption("Decision order:"), *turns], width, (2, 2), align=0)


def legend(outline: Outline, width: float, *, annotated: bool, listed: bool) -> Scene:
    """`annotated` says that ranks and values are on the ties, and `listed` that they are in a table."""
    ties = [tie for row in outline.ties for tie in row]
    samples = {Tie(0, tie.kind.removesuffix("-back"), tie.matched) for tie in ties}
    keys = []
    for sample in sorted(samples, key=lambda tie: (not tie.matched, tie.kind)):
        if sample.matched and sample.kind == "chance" and replace(sample, kind="edge") in samples:
            continue
        if meaning := _meaning(sample, outline.matching):
            keys.append(caption(meaning, *stroke(sample, (-20, 0), (0, 0))))
    if listed and any(sample.kind == "staircase" for sample in samples):
        keys.append(caption("in a list, > is from i up and < is up to i"))
    if annotated and outline.ranked and any(len(row) > 1 for row in outline.ties):
        keys.append(caption("rank at that end, 1 is favourite", Text(-2, 0, "1", 6)))
    if annotated and outline.value_name:
        keys.append(caption(f"in a frame: {outline.value_name}"))
    if any(tie.descending for tie in ties) or any(down for _, down in outline.order or ()):
        keys.append(caption("highest index first; otherwise lowest", descent(-2, 0, INK)))
    elif outline.counts and outline.ranked and any(tie.kind != "pair" for tie in ties):
        keys.append(caption("within a type, lowest index first"))
    return flow(keys, width, (12, 3))


def _meaning(sample: Tie, matching: str) -> str:
    if not sample.matched:
        return MEANINGS.get(sample.kind, "")
    if sample.kind in ("edge", "chance"):
        return matching + " (edges may be absent)" * (sample.kind == "chance")
    if sample.kind == "pair":
        return f"{matching}: i to i"
    return f"{MEANINGS[sample.kind]}, holding the {matching}"
