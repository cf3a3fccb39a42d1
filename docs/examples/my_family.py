import hardsearch


@hardsearch.family(triangles=(1, 8), hub_prefers=["tips", "pendant"])
def windmill(triangles=3, hub_prefers="tips"):
    """Triangles on one hub, which also has a pendant. Their tips prefer the hub."""
    tips = list(range(2 * triangles))
    preferences = {tip: ["hub", tip ^ 1] for tip in tips}
    preferences["hub"] = [*tips, "pendant"] if hub_prefers == "tips" else ["pendant", *tips]
    preferences["pendant"] = ["hub"]
    return preferences
