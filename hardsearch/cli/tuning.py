"""The command `tune`."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import hardsearch
from hardsearch.api.keywords import with_keywords
from hardsearch.cli import common
from hardsearch.cli.common import option
from hardsearch.cli.progress import showing_progress
from hardsearch.usercode.parameters import setting_text

if TYPE_CHECKING:
    from hardsearch.search.tuning.run import TuningResult


def register(app: typer.Typer) -> None:
    app.command("tune")(tune)


@with_keywords(
    [
        *common.CLASS_FLAGS,
        common.search_flag("max_vertices", "Only instances with at most N vertices."),
        common.search_flag("max_types", "Only blueprints with at most T types of vertex."),
        common.search_flag("workers", common.WORKERS_HELP),
        common.search_flag("seed"),
    ]
)
def tune(
    algorithm: Annotated[
        str,
        typer.Argument(
            metavar="FILE.py:NAME",
            help="Your own algorithm, with parameters. Or perturbed-greedy or one-sided-greedy, to tune its "
            "function g.",
        ),
    ],
    time: Annotated[float | None, option("--time", "SECONDS", "How long to tune. Default: 300.")] = None,
    set: Annotated[
        list[str] | None,
        option(
            "--set",
            "KEY=VALUE",
            "Fix a parameter of your algorithm, or give its range as KEY=LOW..HIGH or its choices as "
            "KEY=A,B. Repeatable.",
        ),
    ] = None,
    g: Annotated[
        str | None,
        option(
            "--g",
            "Y:G,...",
            "Start at the piecewise linear g through these points, such as 0:0.5,0.4:0.55,1:0.55.",
        ),
    ] = None,
    plot: Annotated[
        Path | None, option("--plot", "FILE", "Draw the ratio against the parameters, as .png, .svg or .pdf.")
    ] = None,
    address: common.AddressOption = None,
    name: common.RunNameOption = None,
    zoo: common.ZooOption = None,
    runs: common.RunsOption = common.RUNS,
    as_json: common.JsonOption = False,
    **others: Any,
) -> None:
    """Tune an algorithm's parameters to raise its worst ratio.

    This looks for the values at which the algorithm's worst ratio is highest. Each candidate, which is one
    value for each parameter, is judged on the hard instances found so far. Meanwhile, searches look for
    instances that are hard for the leading candidate. The result is evidence, and no guarantee.

    Examples:
        # Tune the rule of docs/examples/my_product.py for five minutes
        hardsearch tune my_product.py:product --time 300 --plot product.png
    """
    with showing_progress() as progress:
        result = hardsearch.tune(
            algorithm,
            time=time,
            set=common.parse_params(set, "--set"),
            g=g,
            plot=plot,
            address=address,
            name=name,
            zoo=zoo,
            runs=runs,
            progress=progress,
            **others,
        )
    report_tuning(result, zoo, runs, address, as_json)


def report_tuning(
    result: TuningResult, zoo: Path | None, runs: Path, address: str | None, as_json: bool
) -> None:
    from hardsearch.search.tuning.folder import TuningSettings
    from hardsearch.search.tuning.reading import table_of

    best = result.best
    settings = TuningSettings.read(runs / result.run)
    if result.interrupted:
        common.note_how_to_resume(result.run, runs, address)
    if as_json:
        common.note(*result.notes)
        found = best and {"parameters": best.parameters, **best.entry.to_dict(), "listed": best.listed}
        tried = [*map(asdict, result.tried)]
        return common.print_json({"run": result.run, "best": found, "tried": tried, "notes": result.notes})
    if best is None:
        return common.say(f"run {result.run} has no result yet: no search for hard instances has finished")
    common.print_with_notes(table_of(result.tried, list(settings.ranges))._replace(after=[""]))
    common.print_fields(
        [
            ("run", result.run),
            ("best", setting_text(best.parameters)),
            *common.entry_fields(best.entry),
            ("started at", best.entry.origin.credit or None),
            ("entry", best.entry.id + ("" if best.listed else common.NOT_LISTED)),
            *(("note", line) for line in result.notes),
        ]
    )
    return common.say_how_to_rerun(best.entry, settings, zoo)
