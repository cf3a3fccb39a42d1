"""The command `eval`."""

import shlex
from collections.abc import Sequence
from itertools import chain, islice
from typing import Annotated, Any

import typer

from hardsearch.api.evaluating import add_all, rank_known
from hardsearch.api.leaderboard import ALL, Leaderboard
from hardsearch.cli.common import (
    SOURCE_HELP,
    AlgorithmOption,
    ExactOption,
    GOption,
    JsonOption,
    ParamOption,
    SeedOption,
    SetOption,
    ThreadsOption,
    ZooOption,
    chosen_method,
    note,
    option,
    parse_params,
    print_json,
    print_ranking,
    print_result,
    print_table,
    ratio_text,
    reads_files,
    say,
)
from hardsearch.cli.mixups import points_to_set
from hardsearch.cli.progress import showing_progress, working
from hardsearch.errors import InputError
from hardsearch.evaluation.ranked import Ranked
from hardsearch.evaluation.result import Result
from hardsearch.formats.options import ReadOptions
from hardsearch.usercode.parameters import set_flags
from hardsearch.zoo.sources import Source, load_sources


def register(app: typer.Typer) -> None:
    app.command("eval")(evaluate)


@reads_files
@points_to_set
def evaluate(
    source: Annotated[
        str | None, typer.Argument(metavar="SOURCE", help=SOURCE_HELP, show_default=False)
    ] = None,
    known: Annotated[
        bool,
        option(
            "--known",
            None,
            "Instead of a SOURCE, rank the instances that are known to be hard: the published families "
            "and the zoo's entries.",
        ),
    ] = False,
    param: ParamOption = None,
    algorithm: AlgorithmOption = None,
    g: GOption = None,
    set: SetOption = None,
    samples: Annotated[
        int | None,
        option(
            "--samples",
            "N",
            "Estimate the ratio from this many random executions. With --limit, 0 skips the sampling.",
        ),
    ] = None,
    exact: ExactOption = False,
    limit: Annotated[
        bool,
        typer.Option(
            "--limit",
            help="Compute the limit of the ratio as the graph grows. This needs a blueprint, which is a "
            "graph given by a few types of vertex and the links between them.",
        ),
    ] = False,
    top: Annotated[
        int | None,
        option(
            "--top",
            "K",
            "Show only the K hardest graphs. This is the fast way through a long graph6 or sparse6 file.",
            min=1,
        ),
    ] = None,
    seed: SeedOption = None,
    threads: ThreadsOption = None,
    sampler: Annotated[
        str | None,
        option(
            "--sampler",
            "NAME",
            "How to sample: standard, or groups, which samples an adaptive rule on a blueprint without "
            "listing its edges. Both have the same distribution.",
        ),
    ] = None,
    zoo: ZooOption = None,
    as_json: JsonOption = False,
    *,
    options: ReadOptions,
) -> None:
    """Compute an algorithm's ratio on an instance.

    The ratio is an exact fraction if the instance is small. Otherwise it is estimated from random executions,
    and comes with its standard error and a rigorous upper bound. Nothing is saved: `hardsearch zoo add` does
    that.

    `--algorithm all` compares every algorithm that applies. A file of many graphs is ranked, hardest first.

    Examples:
        # RDO on a triangle with a pendant: exactly 5/8
        hardsearch eval paw
        # Ranking on the paper's Double-Bomb, from samples
        hardsearch eval double-bomb --param n1=100 --algorithm ranking --samples 2000
        # MRG on a graph from your own file
        hardsearch eval graph.csv --algorithm mrg
    """
    if known:
        unfit = {
            "a SOURCE": source,
            "--param": param,
            "--exact": exact,
            "--limit": limit,
            "--sampler": sampler,
        }
        if given := next((name for name, value in unfit.items() if value), None):
            raise InputError(
                f"--known chooses the instances and the method, so it cannot be used with {given}"
            )
        note(*options.idle("the known instances"))
        values = parse_params(set, "--set")
        with working("reading the known instances"):
            ranking = rank_known(
                algorithm, g=g, set=values, top=top, samples=samples, seed=seed, threads=threads, zoo=zoo
            )
        note(*ranking.summary())
        return print_json([row.to_dict() for row in ranking]) if as_json else _print_known(ranking)
    if source is None:
        raise InputError("Missing argument 'SOURCE'. Give a family, a graph file, a zoo id or --known")
    how: dict[str, Any] = {"method": chosen_method(samples, exact, limit), "samples": samples, "seed": seed}
    if sampler:
        how["sampler"] = sampler
    board = Leaderboard(algorithm, g, parse_params(set, "--set"), top, **how, threads=threads)
    only = None
    if top:
        with showing_progress("reading and evaluating") as progress:
            add_all(board, source, parse_params(param), zoo, options, progress)
    else:
        with working("reading") as reach:
            sources = load_sources(source, params=parse_params(param), zoo=zoo, options=options)
            if len(first := list(islice(sources, 2))) == 1:
                only = first[0]
                note(*only.notes)
            for number, found in enumerate(chain(first, sources), 1):
                reach("evaluating" if only else f"evaluating graph {number:,}")
                board.add(found)
    rows = board.rows()
    if only is None:
        note(*board.summary())
    if only and algorithm != ALL:
        if as_json:
            print_json(rows[0].result.to_dict())
        else:
            print_result(rows[0].result)
        if not only.has_preferences:
            _offer_search(source, only, algorithm, options, rows[0].result)
    elif as_json:
        print_json([row.result.to_dict() if only else row.to_dict() for row in rows])
    else:
        print_ranking(rows, several=only is None)


def _print_known(rows: Sequence[Ranked]) -> None:
    """The name comes last, as it may be long, and is to be copied."""
    cells = (
        [ratio_text(row.result), f"{row.result.vertices:,}", "; ".join(filter(None, row.notes)), row.name]
        for row in rows
    )
    say(f"{rows[0].result.algorithm_label} on the known instances, hardest first", "")
    print_table(["ratio", "vertices", "what it is", "source"], cells, right=["vertices"])
    note(*dict.fromkeys(line for row in rows for line in row.result.notes))


def _offer_search(
    file: str, source: Source, algorithm: str | None, options: ReadOptions, result: Result
) -> None:
    if not source.algorithm(algorithm).uses_preferences:
        return
    words = ["hardsearch", "search", "--from", "FILE" if file == "-" else file, "--fixed-graph"]
    if algorithm:
        words += ["--algorithm", algorithm]
    words += options.as_flags()
    line = shlex.join(words) + set_flags(result.algorithm_parameters)
    note(f"to search for the worst preferences on this graph: {line}")
