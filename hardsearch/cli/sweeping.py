"""The command `sweep`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import hardsearch
from hardsearch.api.keywords import with_keywords
from hardsearch.cli import common
from hardsearch.cli.common import option
from hardsearch.cli.progress import showing_progress
from hardsearch.instances.serial import to_data

if TYPE_CHECKING:
    from hardsearch.sweeps.run import SweepResult


def register(app: typer.Typer) -> None:
    app.command("sweep")(sweep)


@with_keywords([*common.CLASS_FLAGS, *common.AIM_FLAGS])
def sweep(
    vertices: Annotated[int, option("--vertices", "N", "Try every connected graph with exactly N vertices.")],
    algorithm: Annotated[
        str,
        option(
            "--algorithm",
            "NAME",
            "An algorithm that `hardsearch algorithms` lists, or your own as FILE.py:NAME. Default: rdo.",
        ),
    ] = "rdo",
    set: common.SetOption = None,
    top: Annotated[int, option("--top", "K", "Also list the K hardest graphs.")] = 1,
    mixtures: Annotated[
        bool,
        option(
            "--mixtures",
            None,
            "For best-oblivious: find the hardest probability distribution over graphs of up to N vertices.",
        ),
    ] = False,
    workers: common.WorkersOption = None,
    address: common.AddressOption = None,
    name: common.RunNameOption = None,
    zoo: common.ZooOption = None,
    runs: common.RunsOption = common.RUNS,
    as_json: common.JsonOption = False,
    **others: Any,
) -> None:
    """Try every small graph of one size, to find the hardest.

    A sweep computes the exact ratio of every connected graph of the size and class. It covers all preferences
    or decision orders too, where the algorithm uses them, and for an online rule either side arriving. The
    hardest instance is saved as an entry of the zoo.

    Past 7 vertices it needs the program geng, from nauty.

    Examples:
        # RDO's lowest ratio on 5 vertices, under all preferences
        hardsearch sweep --vertices 5 --algorithm rdo
        # The graph of 5 vertices on which RDO loses most to MRG
        hardsearch sweep --vertices 5 --algorithm rdo --versus mrg
    """
    with showing_progress() as progress:
        result = hardsearch.sweep(
            vertices,
            algorithm,
            set=common.parse_params(set, "--set"),
            top=top,
            mixtures=mixtures,
            workers=workers,
            address=address,
            name=name,
            zoo=zoo,
            runs=runs,
            progress=progress,
            **others,
        )
    report_sweep(result, zoo, runs, address, as_json)


def report_sweep(
    result: SweepResult, zoo: Path | None, runs: Path, address: str | None, as_json: bool
) -> None:
    from hardsearch.sweeps.folder import SweepSettings

    if result.interrupted:
        common.note_how_to_resume(result.run, runs, address)
    best = result.best
    if as_json:
        top = [row.to_dict() | {"instance": to_data(row.instance)} for row in result.top]
        counts = {"run": result.run, "graphs": result.graphs, "complete": not result.interrupted}
        return common.print_json(counts | {"best": best and best.to_dict(), "top": top})
    if best is None:
        return common.say(f"sweep {result.run} has covered {result.graphs:,} graphs so far")
    if len(result.top) > 1:
        common.print_ranking(result.top, several=True)
        common.say("")
    common.print_instance(best.instance, best.result, best.sought)
    common.print_fields(
        [("run", f"{result.run}, graphs: {result.graphs:,}"), *common.entry_fields(best), ("entry", best.id)]
    )
    return common.say_how_to_rerun(best, SweepSettings.read(runs / result.run), zoo)
