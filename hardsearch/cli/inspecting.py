"""The commands runs list and runs show."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hardsearch.cli import common
from hardsearch.cli.common import RUNS, JsonOption, option
from hardsearch.cli.help import Commands

if TYPE_CHECKING:
    from hardsearch.runs.stored import AnyRun

RunsOption = Annotated[
    Path, typer.Option("--runs", metavar="DIR", help="The folder in which runs are saved.")
]


def register(app: typer.Typer) -> None:
    runs_app = Commands(
        """List, inspect and compare runs.

        A run is one search, sweep, scan or tuning. Each has a name, and a folder under ./runs.
        `hardsearch resume NAME` goes on with one.
        """
    )
    runs_app.command("list")(list_runs)
    runs_app.command("show")(show_runs)
    app.add_typer(runs_app, name="runs")


def list_runs(runs: RunsOption = RUNS, as_json: JsonOption = False) -> None:
    """List the runs, each with its status and best ratio.

    The column `trials` counts a search's attempts at a hard instance. For a sweep it counts the batches of
    graphs, for a scan the rows, and for a tuning the candidates.

    Examples:
        # Every run under ./runs
        hardsearch runs list
    """
    from hardsearch.api.inspecting import every_run

    problems: list[str] = []
    found = every_run(runs, problems)
    common.note(*(f"warning: {problem}" for problem in problems))
    if as_json:
        common.print_json([run.summary() for run in found])
    elif not found:
        common.note(f"there is no run in {runs}; start one with `hardsearch search`")
    else:
        head = ["run", "status", "algorithm", "graphs", "family", "trials", "seconds"]
        rows = []
        for run in found:
            summary = run.summary()
            best = run.best
            summary.update(graphs=run.within, seconds=round(summary["seconds"]))
            ratio: list[str | None] = (
                [best.figure(run.options.algorithm), best.words] if best else [None, None]
            )
            entry = (best and best.entry) or next(iter(run.archived), None)
            if best and run.options.minimised != "ratio":
                ratio[0] = f"{run.options.minimised} {ratio[0]}"
            rows.append([*(summary[key] for key in head), *ratio, entry])
        common.print_table([*head, "best ratio", "evidence", "entry"], rows, right=["trials", "seconds"])


def show_runs(
    names: Annotated[
        list[str],
        typer.Argument(metavar="NAME...", help="A run's name, or several names to compare the runs."),
    ],
    out: Annotated[
        Path | None,
        option(
            "--out",
            "FILE",
            "Write the HTML page to this file. Default: report.html in the run's folder, and no page "
            "for several runs.",
        ),
    ] = None,
    runs: RunsOption = RUNS,
    as_json: JsonOption = False,
) -> None:
    """Summarise one run, or compare several side by side.

    This prints a run's settings and its best finds. For a search it also writes an HTML page with charts. The
    run may still be going.

    Examples:
        # The search that was started with --name bombs
        hardsearch runs show bombs
        # Two runs side by side
        hardsearch runs show first bombs
    """
    from hardsearch.api.inspecting import open_runs

    opened = open_runs(names, runs)
    if len(names) == 1:
        _show_one(opened[0], out, as_json)
    else:
        _show_several(opened, out, as_json)


def _show_one(run: AnyRun, out: Path | None, as_json: bool) -> None:
    from hardsearch.api.inspecting import write_page

    page = write_page(run, out)
    if out and not page:
        common.note(f"warning: a run of this kind has no page, so {out} is not written")
    _warn([run])
    if as_json:
        return common.print_json(run.in_full() | ({"page": page} if page else {}))
    common.print_fields([*run.fields(), ("page", page)])
    for table in run.tables():
        common.say("")
        common.print_with_notes(table)
    return None


def _show_several(runs: list[AnyRun], out: Path | None, as_json: bool) -> None:
    from hardsearch.runs.comparing import comparison

    if out:
        from hardsearch.views.run_page import write_comparison_page

        common.note(f"wrote {write_comparison_page(runs, out)}")
    _warn(runs)
    if as_json:
        common.print_json([run.in_full() for run in runs])
    else:
        table = comparison(runs)
        common.print_table(table.head, table.rows)


def _warn(runs: list[AnyRun]) -> None:
    common.note(*(f"warning: {line}" for run in runs for line in run.warnings()))
