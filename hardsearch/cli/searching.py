"""The commands search, resume and shrink."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import hardsearch
from hardsearch.api.keywords import with_keywords
from hardsearch.cli import common, scanning
from hardsearch.cli.common import (
    RUNS,
    AddressOption,
    AlgorithmOption,
    GOption,
    JsonOption,
    ParamOption,
    RunsOption,
    SeedOption,
    SetOption,
    SourceArgument,
    ZooOption,
    option,
    parse_params,
)
from hardsearch.cli.help import Heading
from hardsearch.cli.mixups import points_to_set
from hardsearch.cli.progress import showing_progress, working
from hardsearch.cli.sweeping import report_sweep
from hardsearch.cli.tuning import report_tuning
from hardsearch.errors import InputError
from hardsearch.formats.escaping import counted, whole_text
from hardsearch.formats.options import Options
from hardsearch.instances.serial import to_data
from hardsearch.runs.folder import SCAN, TUNING, run_folder
from hardsearch.search.options import FLAGS, SearchOptions
from hardsearch.zoo.standings import lowest_bound

if TYPE_CHECKING:
    from hardsearch.search.run import SearchResult

NameArgument = Annotated[
    str, typer.Argument(metavar="NAME", help="The run's name, as `hardsearch runs list` shows it.")
]


def register(app: typer.Typer) -> None:
    app.command("search")(search)
    app.command("resume")(resume)
    app.command("shrink")(shrink)


@common.reads_files
@with_keywords(
    [
        *common.AIM_FLAGS,
        *common.CLASS_FLAGS,
        *map(common.search_flag, FLAGS),
    ]
)
@points_to_set
def search(
    algorithm: AlgorithmOption = None,
    g: GOption = None,
    set: SetOption = None,
    family: Annotated[
        str | None,
        option(
            "--family",
            "NAME",
            "Search only the parameters of this family: one that `hardsearch families` lists, or your "
            "own as FILE.py:NAME.",
        ),
    ] = None,
    start: Annotated[
        str | None,
        option(
            "--from",
            "SOURCE",
            "Start at this instance: a family, a graph file or a zoo id. `--from known` starts at the "
            "hardest known instance.",
        ),
    ] = None,
    param: Annotated[
        list[str] | None,
        option(
            "--param",
            "KEY=VALUE",
            "Fix a parameter of the family, or give its range as KEY=LOW..HIGH or its choices as "
            "KEY=A,B. Repeatable.",
        ),
    ] = None,
    address: AddressOption = None,
    name: common.RunNameOption = None,
    zoo: ZooOption = None,
    runs: RunsOption = RUNS,
    as_json: JsonOption = False,
    *,
    options: Options,
    **others: Any,
) -> None:
    """Search for an instance on which an algorithm does worst.

    The search covers small graphs and blueprints, which are large graphs given by a few types of vertex and
    the links between them. With --family it covers that family's parameters instead. It lasts a minute,
    unless you give --time or --trials.

    The hardest find is evaluated afresh and saved as an entry of the zoo. The search itself is saved as a
    run: Ctrl-C stops it, and `hardsearch resume` goes on with it.

    Examples:
        # Search bipartite graphs for three minutes, for RDO
        hardsearch search --algorithm rdo --graphs bipartite --time 180 --name first
        # Search the paper's Double-Bomb, with one parameter fixed
        hardsearch search --family double-bomb --param n1=100 --param n2=100..200 --name bombs
    """
    with showing_progress() as progress:
        result = hardsearch.run_search(
            algorithm=algorithm,
            g=g,
            set=parse_params(set, "--set"),
            family=family,
            start=start,
            params=common.parse_params(param),
            address=address,
            name=name,
            zoo=zoo,
            runs=runs,
            options=options,
            progress=progress,
            **others,
        )
    _report(result, zoo, runs, address, as_json)


@with_keywords(
    [
        common.search_flag("time", "Go on for this much longer."),
        common.search_flag("workers", common.WORKERS_HELP),
        *common.AIM_CODE_FLAGS,
    ]
)
def resume(
    name: NameArgument,
    trials: Annotated[
        int | None,
        option(
            "--trials", "MORE", "Run this many more trials. 0 only saves the best finds so far in the zoo."
        ),
    ] = None,
    address: AddressOption = None,
    algorithm: Annotated[
        str | None,
        option("--algorithm", "FILE.py:NAME", "Your algorithm, if its file has moved.", Heading.CODE),
    ] = None,
    family: Annotated[
        str | None, option("--family", "FILE.py:NAME", "Your family, if its file has moved.", Heading.CODE)
    ] = None,
    where: Annotated[
        str | None,
        option("--where", "FILE.py:NAME", "Your test of graphs, if its file has moved.", Heading.CODE),
    ] = None,
    param: Annotated[
        list[str] | None,
        option(
            "--param",
            "KEY=LOW..HIGH",
            "Widen the range of a parameter, in the search of a family. Repeatable.",
        ),
    ] = None,
    zoo: Annotated[
        Path | None, option("--zoo", "DIR", "Save the finds in this zoo. Default: the one that the run used.")
    ] = None,
    runs: RunsOption = RUNS,
    as_json: JsonOption = False,
    csv: scanning.CsvOption = False,
    latex: scanning.LatexOption = False,
    plot: Annotated[
        Path | None, option("--plot", "FILE", "Draw a scan or a tuning, as .png, .svg or .pdf.", Heading.SCAN)
    ] = None,
    across: scanning.AcrossOption = None,
    **others: Any,
) -> None:
    """Go on with a stopped run, or extend a finished one.

    A run is one search, sweep, scan or tuning. A stopped run finishes what was left of it. A finished search
    or tuning gets its first budget again, unless you give another. A finished scan is shown again.

    Examples:
        # Give ten more minutes to the search that was started with --name bombs
        hardsearch resume bombs --time 600
    """
    if ((folder := run_folder(name, runs)) / SCAN).exists() and not (
        param or others["versus"] or others["minimise"]
    ):
        from hardsearch.api.scanning import resume_scan

        common.at_most_one(json=as_json, csv=csv, latex=latex)
        unfit = trials, others["time"], where
        with showing_progress() as progress:
            scan = resume_scan(
                folder, algorithm, family, others["workers"], address, progress, unfit, plot, across
            )
        return scanning.report_scan(scan, runs, address, as_json, csv, latex)
    if csv or latex or across or (plot and not (folder / TUNING).exists()):
        raise InputError(
            f"--csv, --latex, --plot and --across are for a scan, and {runs} has none named {name!r}"
        )
    from hardsearch.search.run import SearchResult
    from hardsearch.search.tuning.run import TuningResult

    with showing_progress() as progress:
        result = hardsearch.resume(
            name,
            trials=trials,
            address=address,
            algorithm=algorithm,
            family=family,
            where=where,
            params=common.parse_params(param),
            zoo=zoo,
            runs=runs,
            progress=progress,
            plot=plot,
            **others,
        )
    if isinstance(result, SearchResult):
        _report(result, zoo, runs, address, as_json)
    elif isinstance(result, TuningResult):
        report_tuning(result, zoo, runs, address, as_json)
    else:
        report_sweep(result, zoo, runs, address, as_json)


@common.reads_files
@with_keywords([*common.AIM_FLAGS, *common.CLASS_FLAGS])
@points_to_set
def shrink(
    source: SourceArgument,
    param: ParamOption = None,
    algorithm: AlgorithmOption = None,
    g: GOption = None,
    set: SetOption = None,
    tolerance: Annotated[
        float | None,
        option(
            "--tolerance",
            "T",
            "How far the ratio may rise. Default: 0.001, or 0 for the function of --minimise.",
        ),
    ] = None,
    max_types: Annotated[
        int | None,
        option("--max-types", "T", "Look for the hardest blueprint with at most T types of vertex."),
    ] = None,
    time: Annotated[
        float,
        typer.Option(
            metavar="SECONDS",
            help="How long to try simplifications. Evaluating the result takes a little longer.",
        ),
    ] = 30.0,
    seed: SeedOption = None,
    add: Annotated[bool, option("--add", None, "Save the result as an entry of the zoo.")] = False,
    out: Annotated[
        Path | None,
        option(
            "--out",
            "FILE",
            "Write the result to this file, in the format that its suffix names, such as .json or .svg.",
        ),
    ] = None,
    zoo: ZooOption = None,
    as_json: JsonOption = False,
    *,
    options: Options,
    **others: Any,
) -> None:
    """Simplify a hard instance, and keep it about as hard.

    This drops vertices, types and links, simplifies preferences, and rounds weights and counts, as long as
    the ratio rises by no more than the tolerance. It prints the simpler instance, with the ratios before and
    after. Give --out or --add to save it.

    Examples:
        # Simplify a graph from your own file, and write the result
        hardsearch shrink graph.csv --tolerance 0.01 --out simple.json
    """
    with working("reading the source"):
        shrunk = hardsearch.shrink(
            source,
            algorithm,
            g=g,
            set=parse_params(set, "--set"),
            params=common.parse_params(param),
            tolerance=tolerance,
            max_types=max_types,
            time=time,
            seed=seed or 0,
            add=add,
            out=out,
            zoo=zoo,
            options=options,
            **others,
        )
    if out:
        common.note(f"wrote {out}")
    results = {"before": (shrunk.before, shrunk.sought_before), "after": (shrunk.after, shrunk.sought_after)}
    if as_json:
        before, after = (
            r.to_dict() | (sought.to_dict(r) if sought else {}) for r, sought in results.values()
        )
        extra = {
            "id": shrunk.entry and shrunk.entry.id,
            "before": before,
            "instance": to_data(shrunk.instance),
        }
        return common.print_json(after | extra)
    common.print_instance(shrunk.instance, shrunk.after, shrunk.sought_after)
    rows = (
        [when, whole_text(r.vertices), whole_text(r.edges), common.ratio_text(r), sought and sought.figure(r)]
        for when, (r, sought) in results.items()
    )
    kept = f"{shrunk.sought_after.word} {shrunk.sought_after.label}" if shrunk.sought_after else ""
    common.print_table(
        ["", "vertices", "edges", shrunk.after.algorithm, kept], rows, right=["vertices", "edges"]
    )
    if shrunk.entry:
        common.say(f"kept as entry {shrunk.entry.id}")
    elif shrunk.unchanged:
        common.note("nothing simpler was found within the tolerance")
    elif not out:
        common.note("to save it, add --out FILE or --add")
    return None


def _report(result: SearchResult, zoo: Path | None, runs: Path, address: str | None, as_json: bool) -> None:
    best = result.best
    settings = SearchOptions.read(runs / result.run)
    if result.interrupted:
        common.note_how_to_resume(result.run, runs, address)
    if as_json:
        entries = [entry.id for entry in result.entries]
        found = best and best.to_dict() | {"listed": result.listed}
        return common.print_json(
            {"run": result.run, "trials": result.trials, "best": found, "entries": entries}
        )
    if best is None:
        return common.say(f"run {result.run} has not found an instance yet")
    common.print_instance(best.instance, best.result, best.sought)
    rows = [("run", f"{result.run}, trials: {result.trials:,}"), *common.entry_fields(best)]
    bounds = [result.published, result.best_known]
    lowest = lowest_bound(best)
    if settings.within.narrow:  # the published bounds are for wider classes
        bounds = [bound for bound in bounds if bound and bound.beaten_by(lowest)]
    rows += common.verdicts(bounds, lowest)
    if best.result.method == "sampled" and not best.sought:
        rows.append(("note", "the lowest sampled bound of K searches fails with probability up to K x 1e-9"))
    rows.append(("started at", best.origin.credit or None))
    if others := [entry for entry in result.entries if entry.id != best.id]:
        listing = "hardsearch zoo list --all" + common.flag("--zoo", zoo or settings.zoo)
        rows.append(
            ("also found", f"{counted(len(others), 'other entry', 'other entries')}; see `{listing}`")
        )
    unlisted = "" if result.listed else common.NOT_LISTED
    common.print_fields([*rows, ("entry", best.id + unlisted)])
    return common.say_how_to_rerun(best, settings, zoo)
