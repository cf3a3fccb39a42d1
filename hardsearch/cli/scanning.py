"""The command `scan`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hardsearch.cli import common
from hardsearch.cli.common import option
from hardsearch.cli.help import Heading
from hardsearch.cli.mixups import points_to_set
from hardsearch.cli.progress import showing_progress
from hardsearch.errors import CheckError
from hardsearch.formats.options import ReadOptions
from hardsearch.scans.grid import POINTS

if TYPE_CHECKING:
    from hardsearch.scans.rows import ScanResult


CsvOption = Annotated[bool, option("--csv", None, "Print the scan as CSV.", Heading.SCAN)]
LatexOption = Annotated[bool, option("--latex", None, "Print the scan as a LaTeX table.", Heading.SCAN)]
PlotOption = Annotated[
    Path | None, option("--plot", "FILE", "Draw the scan, as .png, .svg or .pdf.", Heading.SCAN)
]
AcrossOption = Annotated[
    str | None,
    option(
        "--across",
        "KEY",
        "The parameter, or `algorithm`, that runs across the scan's table and plot.",
        Heading.SCAN,
    ),
]


def register(app: typer.Typer) -> None:
    app.command("scan")(scan)


@common.reads_files
@points_to_set
def scan(
    source: common.SourceArgument,
    param: Annotated[
        list[str] | None,
        option(
            "--param",
            "KEY=VALUES",
            "The values of one parameter: a single value, a list A,B,C or a range LOW..HIGH. For a "
            "seed, `random` averages over many. KEY may be a quotient, such as n2/n1. Repeatable.",
        ),
    ] = None,
    points: Annotated[
        int, option("--points", "N", f"How many values to take from each range. Default: {POINTS}.")
    ] = POINTS,
    log: Annotated[
        bool, option("--log", None, "Use a logarithmic scale for ranges, in the table and in the plot.")
    ] = False,
    algorithm: Annotated[
        list[str] | None,
        option(
            "--algorithm",
            "A,B,...",
            "The algorithms to compare: built-in names, your own as FILE.py:NAME, or `all`. Default: "
            "rdo, or for a zoo entry the algorithm that it is stored for.",
        ),
    ] = None,
    g: common.GOption = None,
    set: common.SetOption = None,
    samples: Annotated[
        int | None, option("--samples", "N", "Estimate each ratio from this many random executions.")
    ] = None,
    exact: common.ExactOption = False,
    limit: Annotated[
        bool,
        option(
            "--limit",
            None,
            "Compute the limit of a blueprint's ratio as it grows. With --samples, show the sampled "
            "ratio too.",
        ),
    ] = False,
    draws: Annotated[
        int | None,
        option(
            "--draws", "N", "How many random perturbations or seeds each ratio is averaged over. Default: 20."
        ),
    ] = None,
    seed: common.SeedOption = None,
    across: AcrossOption = None,
    plot: PlotOption = None,
    csv: CsvOption = False,
    latex: LatexOption = False,
    workers: common.WorkersOption = None,
    address: common.AddressOption = None,
    name: common.RunNameOption = None,
    zoo: common.ZooOption = None,
    runs: common.RunsOption = common.RUNS,
    as_json: common.JsonOption = False,
    *,
    options: ReadOptions,
) -> None:
    """Tabulate and plot the ratio as parameters vary.

    Every combination of the values of --param is evaluated, for each algorithm. Besides a family's own
    parameters, any SOURCE takes scale, which multiplies a blueprint's counts, and perturb, which is the
    chance that a neighbour is moved to a random place in its list. The scan is saved as a run.

    Examples:
        # RDO and MRG on bombs of three sizes
        hardsearch scan bomb --param n=10,20,40 --algorithm rdo,mrg --samples 2000
        # Plot the ratio as the Double-Bomb's preferences are shuffled
        hardsearch scan double-bomb --param perturb=0,0.1,1 --samples 1000 --plot scan.png
    """
    from hardsearch.api.scanning import carried_out, scan_job

    common.at_most_one(json=as_json, csv=csv, latex=latex)
    with showing_progress("evaluating the first point, and compiling any code that has not run") as progress:
        job, begun = scan_job(
            source,
            algorithm,
            params=common.parse_params(param),
            points=points,
            log=log,
            g=g,
            set=common.parse_params(set, "--set"),
            method=common.chosen_method(samples, exact, limit),
            samples=samples,
            draws=draws,
            seed=seed,
            plot=plot,
            across=across,
            workers=workers,
            address=address,
            name=name,
            zoo=zoo,
            runs=runs,
            options=options,
            progress=progress,
        )
        result = carried_out(job, begun)
    report_scan(result, runs, address, as_json, csv, latex)


def report_scan(
    result: ScanResult, runs: Path, address: str | None, as_json: bool, csv: bool, latex: bool
) -> None:
    """A failed check is an error, but the other rows are printed first."""
    from hardsearch.views import scan_table

    if as_json:
        common.print_json([row.to_dict() for row in result.rows])
    elif csv:
        print(scan_table.to_csv(result), end="")
    elif latex:
        print(scan_table.to_latex(result, result.settings.across), end="")
    else:
        print_scan(result)
    if as_json or csv:
        common.note(*scan_table.remarks_on(result))
    note_failures(result)
    if result.interrupted:
        common.note_how_to_resume(result.run, runs, address)
    else:
        common.note(f"kept as run {result.run}")
    if refused := next((row for row in result.rows if row.failure and row.failure.fault == "check"), None):
        raise CheckError(refused.error)


def print_scan(result: ScanResult) -> None:
    from hardsearch.views.scan_run import table_of

    common.print_with_notes(table_of(result))


def note_failures(result: ScanResult) -> None:
    from hardsearch.views.scan_run import warnings_of

    common.note(*(f"warning: {line}" for line in warnings_of(result)))
