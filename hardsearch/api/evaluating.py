"""Evaluating instances. A source is a family, a file, a zoo id, an entry, an instance or a networkx graph."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from hardsearch.algorithms import get_algorithm
from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.errors import HardsearchError, InputError
from hardsearch.evaluation.result import Method, Result
from hardsearch.formats.options import Options
from hardsearch.instances import Instance
from hardsearch.zoo.sources import AS_DETECTED, Params, Source, ZooLike, load_source, load_sources

ALL = "all"


@dataclass(frozen=True)
class Ranked:
    """One graph of a file with its result. `notes` say how the graph was read."""

    name: str
    instance: Instance
    result: Result
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return {"name": self.name, **_with_notes(self).to_dict()}


def load(
    source: object, *, params: Params = None, zoo: ZooLike = None, options: Options = AS_DETECTED
) -> Instance:
    """The instance that a source stands for.

    >>> load("double-bomb", params={"n1": 100, "n2": 150}).vertices
    800
    """
    return load_source(source, params=params, zoo=zoo, options=options, warn=True).instance


def evaluate(
    source: object,
    algorithm: str | Algorithm | None = None,
    *,
    params: Params = None,
    g: Any = None,
    method: Method | None = None,
    samples: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    zoo: ZooLike = None,
    options: Options = AS_DETECTED,
) -> Result:
    """An algorithm's ratio on a source: by default an entry's own or RDO's, and exact where that is cheap.

    >>> evaluate("paw").fraction
    '5/8'
    """
    if algorithm == ALL:
        raise InputError("evaluate takes one algorithm; hardsearch.compare runs them all")
    found = load_source(source, params=params, zoo=zoo, options=options)
    [one], _ = rank_sources([found], algorithm, g, method=method, samples=samples, seed=seed, threads=threads)
    return _with_notes(one)


def compare(
    source: object,
    *,
    params: Params = None,
    method: Method | None = None,
    samples: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    zoo: ZooLike = None,
    options: Options = AS_DETECTED,
) -> list[Result]:
    """The result of every algorithm that applies to a source, lowest ratio first."""
    found = load_source(source, params=params, zoo=zoo, options=options)
    rows, _ = rank_sources([found], ALL, None, method=method, samples=samples, seed=seed, threads=threads)
    return [_with_notes(row) for row in rows]


def rank_graphs(
    source: object,
    algorithm: str | Algorithm | None = None,
    *,
    params: Params = None,
    g: Any = None,
    method: Method | None = None,
    samples: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    options: Options = AS_DETECTED,
) -> list[Ranked]:
    """A result for each graph of a file or an iterable that the algorithm applies to, hardest first."""
    sources = load_sources(source, params=params, options=options)
    return rank_sources(sources, algorithm, g, method=method, samples=samples, seed=seed, threads=threads)[0]


def rank_sources(
    sources: Iterable[Source], algorithm: str | Algorithm | None, g: Any, **how: Any
) -> tuple[list[Ranked], int]:
    """The results, hardest first, and the number of graphs that the algorithm does not apply to."""
    from hardsearch.evaluation.evaluate import applies, evaluate_all, evaluate_instance

    if algorithm == ALL and g is not None:
        raise InputError("a g belongs to one algorithm, so name that one and not all")
    rows: list[Ranked] = []
    unfit: list[Instance] = []
    chosen = None
    for number, source in enumerate(sources):
        instance = source.instance
        if algorithm != ALL and (chosen is None or source.entry or algorithm is None):
            chosen = source.algorithm(algorithm, g)
        if chosen and not applies(chosen, instance):
            unfit.append(instance)
            continue
        try:
            if chosen:
                results = [evaluate_instance(instance, source.checked(chosen), **how)]
            else:
                results = evaluate_all(instance, **how)
                if source.lost_weights:
                    results = [r for r in results if not get_algorithm(r.algorithm).uses_weights]
        except HardsearchError as error:
            raise (type(error)(f"{source.name}: {error}") if number else error) from None
        rows += [Ranked(source.name, instance, result, source.notes) for result in results]
    if chosen and not rows:
        evaluate_instance(unfit[0], chosen, **how)  # raises, with the reason
    if not rows:
        raise InputError("there is no graph to evaluate")
    return sorted(rows, key=lambda row: row.result.ratio), len(unfit)


def _with_notes(row: Ranked) -> Result:
    return replace(row.result, notes=(*row.notes, *row.result.notes))
