"""What the functions that start a run have in common."""

from typing import Any

from hardsearch.algorithms import Algorithm
from hardsearch.cluster.addresses import check_cluster
from hardsearch.runs.dispatching import Progress
from hardsearch.runs.subject import Subject, stored_name
from hardsearch.zoo.classes import GraphClass, Graphs, Where, graph_class
from hardsearch.zoo.sources import ZooLike
from hardsearch.zoo.store import as_zoo


def class_for(
    algorithm: Algorithm, graphs: Graphs, max_degree: int | None, girth: int | None, where: Where
) -> GraphClass:
    """The class to search in. An algorithm that needs two sides gets bipartite graphs."""
    graphs = "bipartite" if graphs == "general" and algorithm.bipartite_only else graphs
    return graph_class(graphs, max_degree, girth, where)


def checked_progress(address: str | None, progress: Progress | None) -> Progress:
    """Refuse a wrong address before any work is done, and return where to report progress."""
    if address is not None:
        check_cluster(address)
    return progress or (lambda _: None)


def names_of(
    subject: Subject, algorithm: object, where: Where, zoo: ZooLike, aim: object = None
) -> dict[str, Any]:
    """How the settings of any run name its algorithm, its test, its zoo and any aim, each as it was given."""
    return {
        **({subject.aim.setting: stored_name(aim, subject.aim.name)} if subject.aim else {}),
        "algorithm": stored_name(algorithm, subject.algorithm.name),
        "g": subject.algorithm.g,
        "set": subject.algorithm.parameters,
        "where": stored_name(where, subject.within.where),
        "zoo": None if zoo is None else str(as_zoo(zoo).folder.absolute()),
    }
