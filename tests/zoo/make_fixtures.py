"""Writes the entries in format_1/. Stored entries must replay for ever, so this is for adding a kind."""

from pathlib import Path

from hardsearch import Graph, Zoo, add_to_zoo, load
from hardsearch.algorithms import get_algorithm
from hardsearch.zoo.admission import admit
from hardsearch.zoo.entry import Origin

if __name__ == "__main__":
    zoo = Zoo(Path(__file__).parent / "format_1")
    paw = load("paw").preferences()
    sampled = {"zoo": zoo, "samples": 200, "seed": 1}
    weighted = Graph.from_preferences(paw, weights={("a", "b"): 1.5, ("b", "c"): 2}, order="cbad")
    add_to_zoo("paw", zoo=zoo, published=True, note="The paper's graph.")
    add_to_zoo(weighted, "weighted-greedy", zoo=zoo)
    add_to_zoo(weighted, "perturbed-greedy", g="0:0.5,0.4:0.55,1:0.55", **sampled)
    add_to_zoo(Graph.from_preferences(paw, probabilities={("c", "d"): 0.5}), **sampled)
    scenarios = [(0.5, [("a", "b"), ("b", "c"), ("c", "d")]), (0.5, [("a", "c")])]
    add_to_zoo(Graph.from_preferences(paw, scenarios=scenarios), zoo=zoo)
    for name in ("rdo", "mrg", "ranking"):
        add_to_zoo("double-bomb", name, params={"n1": 10, "n2": 15}, **sampled)
    origin = Origin("search", "bomb", {"n": 8}, run="night", trial=7, parent="0123456789ab")
    admit(
        zoo,
        load("bomb", params={"n": 8}),
        get_algorithm("mrg"),
        origin,
        method="sampled",
        samples=200,
        seed=1,
    )
    (zoo.folder / ".lock").unlink(missing_ok=True)
