"""The commands `families` and `algorithms`."""

from collections.abc import Iterator
from dataclasses import asdict
from textwrap import wrap

import typer

from hardsearch.algorithms.published import Bound
from hardsearch.algorithms.written import PAGE
from hardsearch.api.catalogue import list_algorithms, list_families
from hardsearch.cli.common import JsonOption, ZooOption, note, print_json, print_table, say
from hardsearch.evaluation.printing import DROPPED_COUNT_TOO, EVIDENCE, LOWEST_OF_K
from hardsearch.instances.families import Parameter
from hardsearch.rounding import at_most
from hardsearch.zoo.entry import Entry
from hardsearch.zoo.standings import Standing
from hardsearch.zoo.store import Zoo

SHOWN_CHOICES = 4


def register(app: typer.Typer) -> None:
    app.command()(families)
    app.command()(algorithms)


def families(as_json: JsonOption = False) -> None:
    """List the built-in families of instances.

    A family is a function from parameters to an instance. Each parameter is shown with its default, the range
    that a search tries, and its meaning. Other commands take a family's name, and set its parameters with
    --param KEY=VALUE.

    Examples:
        # Every family, with its parameters
        hardsearch families
    """
    found = list_families()
    if as_json:
        print_json(
            [
                {"name": f.name, "summary": f.summary, "parameters": list(map(asdict, f.parameters))}
                for f in found
            ]
        )
        return
    for family in found:
        say(family.name, f"  {family.summary}")
        for parameter in family.parameters:
            say(f"    {f'{parameter.name}={parameter.default}':<28} {_span(parameter)}")
            say(*wrap(parameter.about, 100, initial_indent=" " * 8, subsequent_indent=" " * 8))


def _span(parameter: Parameter) -> str:
    if parameter.is_seed:
        return "a seed"
    if not parameter.choices:
        return f"{parameter.low} to {parameter.high}"
    more = len(parameter.choices) - SHOWN_CHOICES
    return ", ".join(map(str, parameter.choices[:SHOWN_CHOICES])) + (f" and {more} more" if more > 0 else "")


def algorithms(zoo: ZooOption = None, as_json: JsonOption = False) -> None:
    """List the built-in algorithms and their known bounds.

    For each algorithm and class of graphs, this shows the published guarantee, the published upper bounds,
    and the lowest upper bounds in the zoo. The names are those that --algorithm takes.

    Examples:
        # Every algorithm, with its bounds and their sources
        hardsearch algorithms
    """
    store = Zoo(zoo)
    found = list_algorithms(zoo=store)
    note(*store.problems)
    if as_json:
        print_json([algorithm.to_dict() for algorithm in found])
        return
    sources: dict[str, int] = {}

    def cited(*bounds: Bound | None) -> str:
        return ", ".join(
            f"{b.figure} [{sources.setdefault(b.citation, len(sources) + 1)}]" for b in bounds if b
        )

    rows = []
    for algorithm in found:
        for graphs, standing in (("bipartite", algorithm.bipartite), ("general", algorithm.general)):
            if standing:
                bounds = standing.bounds
                published = [
                    algorithm.name,
                    graphs,
                    cited(*bounds.guarantees),
                    *map(cited, (bounds.hardest, bounds.best_known)),
                ]
                first, *others = list(_ours(standing)) or [("", "", "")]
                rows.append([*published, *first])
                rows += [[algorithm.name, graphs, "", "", "", *ours] for ours in others]
    head = [
        "algorithm",
        "graphs",
        "guarantee",
        "in the paper",
        "best known",
        "ours, at most",
        "evidence",
        "from",
    ]
    print_table(head, rows)
    say(
        "",
        f"The written proofs are our own, and unrefereed: see {PAGE}. They and the proofs by program",
        "bound a limit as the graphs grow. An exact value or samples are of one finite instance.",
        LOWEST_OF_K,
        DROPPED_COUNT_TOO,
    )
    say("", *(f"[{number}] {source}" for source, number in sources.items()), "")
    print_table(["algorithm", "what it does"], [(algorithm.name, algorithm.summary) for algorithm in found])


def _ours(standing: Standing) -> Iterator[tuple[str, str, str]]:
    """Our lowest bound by each kind of evidence: its figure, that kind, and its family or entry."""
    if written := standing.written:
        yield at_most(written.value), EVIDENCE["written"], written.family
    if proved := standing.proved:
        yield at_most(proved.proved or 1), EVIDENCE["proved"], _named(proved)
    if best := standing.best:
        among = standing.sampled_bounds if best.result.samples else 0
        evidence = EVIDENCE[best.result.method] + (f", K={among:,}" if among > 1 else "")
        yield at_most(best.result.upper_bound or 1), evidence, _named(best)


def _named(entry: Entry) -> str:
    return entry.id + (f" (from {' and '.join(entry.origin.sources)})" if entry.origin.sources else "")
