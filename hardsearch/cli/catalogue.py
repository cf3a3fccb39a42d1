"""The commands `families` and `algorithms`."""

from dataclasses import asdict

import typer

from hardsearch.algorithms.published import Bound
from hardsearch.api.catalogue import list_algorithms, list_families
from hardsearch.cli.common import JsonOption, ZooOption, note, print_json, print_table, ratio_text, say
from hardsearch.instances.families import Parameter
from hardsearch.zoo.entry import Entry
from hardsearch.zoo.listing import rounded_up
from hardsearch.zoo.store import Zoo

SHOWN_CHOICES = 4


def register(app: typer.Typer) -> None:
    app.command()(families)
    app.command()(algorithms)


def families(as_json: JsonOption = False) -> None:
    """List the families, their defaults and search ranges."""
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
        say(*(f"    {f'{p.name}={p.default}':<28} {_span(p)}" for p in family.parameters))


def _span(parameter: Parameter) -> str:
    if not parameter.choices:
        return f"{parameter.low} to {parameter.high}"
    more = len(parameter.choices) - SHOWN_CHOICES
    return ", ".join(map(str, parameter.choices[:SHOWN_CHOICES])) + (f" and {more} more" if more > 0 else "")


def algorithms(zoo: ZooOption = None, as_json: JsonOption = False) -> None:
    """List the algorithms, their bounds and the zoo's best."""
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
                bounds, best, proved = standing.bounds, standing.best, standing.proved
                rows.append(
                    [
                        algorithm.name,
                        graphs,
                        cited(bounds.guarantee, bounds.later_guarantee),
                        *map(cited, (bounds.hardest, bounds.best_known)),
                        best and ratio_text(best.result),
                        best and _named(best),
                        proved and f"{rounded_up(proved.proved or 1)} {_named(proved)}",
                    ]
                )
    head = [
        "algorithm",
        "graphs",
        "guarantee",
        "in the paper",
        "best known",
        "the zoo's best",
        "id",
        "proved",
    ]
    print_table(head, rows)
    say("", *(f"[{number}] {source}" for source, number in sources.items()), "")
    print_table(["algorithm", "what it does"], [(algorithm.name, algorithm.summary) for algorithm in found])


def _named(entry: Entry) -> str:
    return entry.id + (f" (from {' and '.join(entry.origin.sources)})" if entry.origin.sources else "")
