"""The command `eval`."""

import shlex
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import fields
from itertools import chain, islice
from typing import Annotated

import typer

from hardsearch.api.evaluating import ALL, Ranked, rank_sources
from hardsearch.cli.common import (
    AlgorithmOption,
    ExactOption,
    GOption,
    JsonOption,
    ParamOption,
    SamplesOption,
    SeedOption,
    SourceArgument,
    ThreadsOption,
    ZooOption,
    chosen_method,
    note,
    parse_params,
    print_json,
    print_result,
    print_table,
    ratio_text,
    reads_files,
)
from hardsearch.formats.options import ReadOptions
from hardsearch.zoo.sources import Source, load_sources

SHOWN_NOTES = 5


def register(app: typer.Typer) -> None:
    app.command("eval")(evaluate)


@reads_files
def evaluate(
    source: SourceArgument,
    param: ParamOption = None,
    algorithm: AlgorithmOption = None,
    g: GOption = None,
    samples: SamplesOption = None,
    exact: ExactOption = False,
    limit: Annotated[bool, typer.Option("--limit", help="A blueprint's ratio as its counts grow.")] = False,
    seed: SeedOption = None,
    threads: ThreadsOption = None,
    zoo: ZooOption = None,
    as_json: JsonOption = False,
    *,
    options: ReadOptions,
) -> None:
    """Evaluate an algorithm on an instance.

    `--algorithm all` compares every algorithm that applies, and a file of many graphs is ranked.
    """
    how = {"method": chosen_method(samples, exact, limit), "samples": samples, "seed": seed or 0}
    sources = load_sources(source, params=parse_params(param), zoo=zoo, options=options)
    first = list(islice(sources, 2))
    several = len(first) != 1
    if not several:
        note(*first[0].notes)
    each = _summarised(chain(first, sources)) if several else first
    rows, unfit = rank_sources(each, algorithm, g, **how, threads=threads)
    if unfit:
        note(f"left out {unfit:,} graphs that {rows[0].result.algorithm} does not apply to")
    if as_json:
        results = [row.to_dict() if several else row.result.to_dict() for row in rows]
        print_json(results if several or algorithm == ALL else results[0])
    elif several or algorithm == ALL:
        _print_ranking(rows, several)
    else:
        print_result(rows[0].result)
    if not several and not first[0].has_preferences and algorithm != ALL:
        _offer_search(source, first[0], algorithm, options)


def _summarised(sources: Iterable[Source]) -> Iterator[Source]:
    """Pass many graphs on, and then give each kind of note once. Notes of a kind start with one word."""
    kinds: defaultdict[str, list[str]] = defaultdict(list)
    graphs = vertices = edges = 0
    for source in sources:
        for line in source.notes[1:]:  # the first gives one graph's counts
            kinds[line.partition(" ")[0]].append(line)
        graphs += 1
        vertices += source.instance.vertices
        edges += source.instance.edges
        yield source
    note(f"read {graphs:,} graphs, with {vertices:,} vertices and {edges:,} edges in all")
    for lines in kinds.values():
        counts = Counter(lines)
        if len(counts) <= SHOWN_NOTES:
            note(*(line + f" ({n:,} graphs)" * (n > 1) for line, n in counts.items()))
        else:
            note(f"{len(lines):,} graphs have a note such as: {lines[0]}")


def _print_ranking(rows: list[Ranked], several: bool) -> None:
    """With several graphs, the last column has the notes that not all of them share."""
    shared = set.intersection(*(set(row.notes) for row in rows))
    head = ["graph", "algorithm", "vertices", "edges", "optimum", "ratio", "fraction"]
    cells = []
    for row in rows:
        result = row.result
        fraction = result.fraction if len(result.fraction or "") <= 24 else None
        counts = result.vertices, result.edges, f"{result.optimum:.10g}"
        own = "; ".join(line for line in row.notes[1:] if line not in shared)
        cells.append([row.name, result.algorithm, *counts, ratio_text(result), fraction, own])
    head += ["notes"] * (several and any(row[-1] for row in cells))
    print_table(head, (row[: len(head)] for row in cells), right=head[2:5])
    note(*dict.fromkeys(line for row in rows for line in row.result.notes))


def _offer_search(file: str, source: Source, algorithm: str | None, options: ReadOptions) -> None:
    if not source.algorithm(algorithm).uses_preferences:
        return
    words = ["hardsearch", "search", "--from", "FILE" if file == "-" else file, "--fixed-graph"]
    words += ["--algorithm", algorithm] if algorithm else []
    for option in fields(options):
        value, flags = getattr(options, option.name), option.metadata["flag"].split("/")
        if value is not None:
            words += [flags[not value]] if isinstance(value, bool) else [flags[0], value]
    note(f"to search for the worst preferences on this graph: {shlex.join(words)}")
