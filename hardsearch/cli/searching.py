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
from hardsearch.cli.progress import showing_progress, working
from hardsearch.cli.sweeping import report_sweep
from hardsearch.cli.tuning import report_tuning
from hardsearch.errors import InputError
from hardsearch.formats.escaping import whole_text
from hardsearch.formats.options import Options
from hardsearch.instances.serial import to_data
from hardsearch.runs.folder import SCAN, TUNING, run_folder
from hardsearch.search.options import FLAGS, SearchOptions
from hardsearch.zoo.standings import lowest_bound

if TYPE_CHECKING:
    from hardsearch.search.run import SearchResult

NameArgument = Annotated[str, typer.Argument(metavar="NAME", help="The run's name.")]


def register(app: typer.Typer) -> None:
    app.command("search")(search)
    app.command("resume")(resume)
    app.command("shrink")(shrink)


@common.reads_files
@with_keywords([*common.AIM_FLAGS, *common.CLASS_FLAGS, *map(common.search_flag, FLAGS)])
def search(
    algorithm: AlgorithmOption = None,
    g: GOption = None,
    set: SetOption = None,
    family: Annotated[
        str | None, option("--family", "NAME", "Search this family, or FILE.py:NAME, alone.")
    ] = None,
    start: Annotated[
        str | None,
        option("--from", "SOURCE", "Start at this instance, or with `known` at the hardest known one."),
    ] = None,
    param: Annotated[
        list[str] | None,
        option("--param", "KEY=VALUE", "Fix a parameter, or search KEY=LOW..HIGH or KEY=A,B. Repeatable."),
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
    """Search for hard instances, for a minute by default, and archive the best."""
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


@with_keywords([*map(common.search_flag, ["time", "workers"]), *common.AIM_CODE_FLAGS])
def resume(
    name: NameArgument,
    trials: Annotated[
        int | None, option("--trials", "MORE", "This many more trials; 0 only archives.")
    ] = None,
    address: AddressOption = None,
    algorithm: Annotated[
        str | None, option("--algorithm", "FILE.py:NAME", "Where your algorithm is now.")
    ] = None,
    family: Annotated[str | None, option("--family", "FILE.py:NAME", "Where your family is now.")] = None,
    where: Annotated[
        str | None, option("--where", "FILE.py:NAME", "Where your test of graphs is now.")
    ] = None,
    param: Annotated[
        list[str] | None,
        option("--param", "KEY=LOW..HIGH", "Widen a range of a family's search. Repeatable."),
    ] = None,
    zoo: Annotated[Path | None, option("--zoo", "DIR", "Archive here. Default: the run's zoo.")] = None,
    runs: RunsOption = RUNS,
    as_json: JsonOption = False,
    csv: scanning.CsvOption = False,
    latex: scanning.LatexOption = False,
    plot: Annotated[
        Path | None, option("--plot", "FILE", "Draw a scan or a tuning, as .png, .svg or .pdf.")
    ] = None,
    across: scanning.AcrossOption = None,
    **others: Any,
) -> None:
    """Continue a stopped run, extend a finished search or tuning, or show a finished scan again."""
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
def shrink(
    source: SourceArgument,
    param: ParamOption = None,
    algorithm: AlgorithmOption = None,
    g: GOption = None,
    set: SetOption = None,
    tolerance: Annotated[
        float | None,
        option("--tolerance", "T", "How far the ratio may rise. Default: 0.001, or 0 for a value."),
    ] = None,
    max_types: Annotated[
        int | None, option("--max-types", "T", "Give the hardest blueprint that it can with so few types.")
    ] = None,
    time: Annotated[
        float, typer.Option(metavar="SECONDS", help="How long it tries steps, before it checks them.")
    ] = 30.0,
    seed: SeedOption = None,
    add: Annotated[bool, option("--add", None, "Keep the result in the zoo.")] = False,
    out: Annotated[
        Path | None, option("--out", "FILE", "Write the result, in the format of the suffix.")
    ] = None,
    zoo: ZooOption = None,
    as_json: JsonOption = False,
    *,
    options: Options,
    **others: Any,
) -> None:
    """Make an instance simpler while its ratio stays within a tolerance."""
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
    best, settings = result.best, SearchOptions.read(runs / result.run)
    if result.interrupted:
        common.note_how_to_resume(result.run, runs, address)
    if as_json:
        entries = [entry.id for entry in result.entries]
        found = best and best.to_dict() | {"listed": result.listed}
        return common.print_json(
            {"run": result.run, "trials": result.trials, "best": found, "entries": entries}
        )
    if best is None:
        return common.say(f"run {result.run} has no find yet")
    common.print_instance(best.instance, best.result, best.sought)
    rows = [("run", f"{result.run}, trials: {result.trials:,}"), *common.entry_fields(best)]
    bounds, lowest = [result.published, result.best_known], lowest_bound(best)
    if settings.within.narrow:  # the published bounds are for wider classes
        bounds = [bound for bound in bounds if bound and bound.beaten_by(lowest)]
    rows += common.verdicts(bounds, lowest)
    if best.result.method == "sampled" and not best.sought:
        rows.append(("note", "the lowest sampled bound of K searches fails with probability up to K x 1e-9"))
    rows.append(("started at", best.origin.credit or None))
    if others := [entry for entry in result.entries if entry.id != best.id]:
        listing = "hardsearch zoo list --all" + common.flag("--zoo", zoo or settings.zoo)
        rows.append(("also found", f"other instances of the zoo: {len(others)}; see `{listing}`"))
    unlisted = "" if result.listed else " (not listed: the zoo has one like it that is as hard)"
    common.print_fields([*rows, ("entry", best.id + unlisted)])
    return common.say_how_to_rerun(best, settings, zoo)
