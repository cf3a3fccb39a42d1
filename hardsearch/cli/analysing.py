"""The commands `explain`, `lp`, `weighted-bounds` and `reproduce`."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hardsearch.api import analysing
from hardsearch.cli.common import (
    AlgorithmOption,
    GOption,
    JsonOption,
    ParamOption,
    SamplesOption,
    SeedOption,
    SetOption,
    SourceArgument,
    ThreadsOption,
    ZooOption,
    note,
    option,
    parse_params,
    print_fields,
    print_json,
    print_table,
    reads_files,
    say,
)
from hardsearch.cli.mixups import points_to_set
from hardsearch.cli.progress import working
from hardsearch.errors import CheckError
from hardsearch.formats.escaping import whole_text
from hardsearch.formats.options import ReadOptions
from hardsearch.rounding import at_least, at_most, rounded_up
from hardsearch.usercode.parameters import setting_text
from hardsearch.zoo.listing import g_text

if TYPE_CHECKING:
    from hardsearch.analysis.certificate import Minimum
    from hardsearch.analysis.execution import Execution
    from hardsearch.analysis.explain import Explanation, OnlineSide
    from hardsearch.analysis.gains import Gains
    from hardsearch.analysis.programs import ProgramResult
    from hardsearch.analysis.reproduce import Comparison
    from hardsearch.analysis.strategy import Strategy

SHOWN_ROWS = 24
GraphsOption = Annotated[
    str | None,
    typer.Option(
        "--graphs", metavar="bipartite|general", help="Solve only the LP for these graphs. Default: both LPs."
    ),
]
StepsOption = Annotated[
    int | None,
    typer.Option(
        "--steps",
        metavar="N",
        help="How many steps the grid has on which the LP is solved. Default: 100 for bipartite graphs, "
        "and 45 for general ones.",
    ),
]
PiecesOption = Annotated[
    int | None,
    typer.Option(
        "--pieces", metavar="N", help="How many linear pieces the functions g and h have. Default: 32."
    ),
]
QuickOption = Annotated[
    bool, typer.Option("--quick", help="Use fewer samples for the paper's table of Double-Bomb ratios.")
]


def register(app: typer.Typer) -> None:
    for command in (explain, reproduce, lp, weighted_bounds):
        app.command()(command)


@reads_files
@points_to_set
def explain(
    source: SourceArgument,
    param: ParamOption = None,
    algorithm: AlgorithmOption = None,
    g: GOption = None,
    set: SetOption = None,
    samples: SamplesOption = None,
    seed: SeedOption = None,
    timeline: Annotated[
        Path | None,
        option(
            "--timeline",
            "FILE",
            "Plot the share of each type of vertex that is still free as the execution goes on, as "
            ".png, .svg or .pdf.",
        ),
    ] = None,
    zoo: ZooOption = None,
    as_json: JsonOption = False,
    *,
    options: ReadOptions,
) -> None:
    """Show where an algorithm loses on an instance.

    This says how often each vertex, or each type of vertex, is left unmatched. For RDO, MRG and Perturbed
    Greedy it also shares out the gains as the paper's proof does, and shows one execution step by step. For
    best-oblivious and best-informed it shows which pairs they probe.

    Examples:
        # Why RDO gets only 5/8 on a triangle with a pendant
        hardsearch explain paw
        # Plot when each type of vertex of a zoo entry is used up
        hardsearch explain c9e1da4bef44 --timeline timeline.png
    """
    params = parse_params(param)
    with working("sampling"):
        found = analysing.explain(
            source,
            algorithm,
            params=params,
            g=g,
            set=parse_params(set, "--set"),
            samples=samples,
            seed=seed or 0,
            timeline=timeline or False,
            zoo=zoo,
            options=options,
        )
    note(*found.notes, *[f"wrote {timeline}"] * bool(timeline))
    if as_json:
        print_json(found.to_dict())
        return
    if found.strategy:
        _print_strategy(found.strategy, found.algorithm)
        return
    if found.online:
        _print_online(found.online)
    _print_unmatched(found)
    if found.gains:
        _print_gains(found.gains, found.vertices)
    if found.execution:
        _print_execution(found.execution, found.vertices, "time" if found.online else "rank")


def reproduce(quick: QuickOption = False, threads: ThreadsOption = None, as_json: JsonOption = False) -> None:
    """Recompute the paper's numbers, and compare them.

    Each published figure is shown beside the one that is computed here. The exit status is 1 if any of them
    disagree.

    Examples:
        # Every figure, with fewer samples than the default
        hardsearch reproduce --quick
    """
    with working("reproducing"):
        rows = analysing.reproduce(quick=quick, threads=threads, progress=_note_progress)
    if as_json:
        print_json([row.to_dict() for row in rows])
    else:
        head = ["number", "published", "computed", "stderr", "method", "must be", "agrees"]
        print_table(head, map(_comparison_cells, rows), right=head[1:4])
    if failed := [row.name for row in rows if not row.agrees]:
        raise CheckError(f"{len(failed)} of {len(rows)} numbers differ from the paper's: {'; '.join(failed)}")
    note(f"all {len(rows)} numbers agree with the paper's")


def lp(
    graphs: GraphsOption = None,
    steps: StepsOption = None,
    pieces: PiecesOption = None,
    as_json: JsonOption = False,
) -> None:
    """Solve the paper's factor-revealing LPs for RDO.

    This finds the functions g and h of the gain-sharing analysis. It prints the LP's value on a grid, as
    `estimate`, and the lower bound on RDO's ratio that g and h give rigorously, as `guarantee`. The paper's
    case analysis is taken as given.

    Examples:
        # The LP behind the paper's 0.639 for bipartite graphs
        hardsearch lp --graphs bipartite
    """
    classes = ["bipartite", "general"] if graphs is None else [graphs]
    results = []
    with working("solving") as reach:
        for name in classes:
            reach(f"solving the LP for {name} graphs")
            results.append(analysing.solve_lp(name, steps=steps, pieces=pieces))
    if as_json:
        print_json([result.to_dict() for result in results])
        return
    for number, result in enumerate(results):
        if number:
            say("")
        _print_program(result)


def weighted_bounds(g: GOption = None, as_json: JsonOption = False) -> None:
    """Check Perturbed Greedy's guarantee for a function g.

    This evaluates the lower bounds in the paper's analysis of weighted graphs, for the paper's g or for
    yours. The exit status is 1 if g breaks a condition of the proof.

    Examples:
        # The guarantee for the paper's g
        hardsearch weighted-bounds
    """
    with working("checking the bounds"):
        check = analysing.check_weighted(g=g)
    if as_json:
        print_json(check.to_dict())
    else:
        guarantee = "none: the proof does not apply to this g"
        if check.guarantee is not None:
            guarantee = f"{at_least(check.guarantee)} (rigorous, for all theta and lambda)"
        published = f"{check.published}, for the paper's g"
        print_fields([("g", g_text(check.g)), ("guarantee", guarantee), ("published", published)])
        _print_cases(check.cases, proven=not check.broken)
    if check.broken:
        raise CheckError("; ".join(check.broken))


def _note_progress(done: int, total: int, row: Comparison) -> None:
    note(f"[{done}/{total}] {row.name}: {row.computed:.5f}")


def _comparison_cells(row: Comparison) -> list[str | None]:
    stderr = None if row.stderr is None else rounded_up(row.stderr)
    numbers = f"{row.published:.4f}", at_least(row.computed), stderr
    return [row.name, *numbers, row.method, row.criterion, "yes" if row.agrees else "NO"]


def _print_program(result: ProgramResult) -> None:
    print_fields(
        [
            ("graphs", result.graphs),
            ("guarantee", f"{at_least(result.guarantee)} (rigorous, for all values of the parameters)"),
            ("estimate", f"{result.estimate:.6f} (on a midpoint grid of {result.steps} steps: not a proof)"),
            ("published", result.published),
        ]
    )
    _print_cases(result.cases)
    stride = math.ceil(len(result.g) / 9)
    shown = sorted({*range(0, len(result.g), stride), len(result.g) - 1})
    say("", f"g and h at {len(shown)} of their {len(result.g)} corners; --json has them in full")
    print_table(["y", "g", "h"], ([f"{x:.4f}" for x in (*result.g[i], result.h[i][1])] for i in shown))


def _print_cases(cases: Iterable[Minimum], proven: bool = True) -> None:
    rows = [
        [
            case.case,
            at_least(case.proven) if proven else None,
            f"{case.lowest:.6f}",
            " ".join(f"{name}={value:.3f}" for name, value in case.at.items()),
        ]
        for case in cases
    ]
    say("")
    _print_some(["case", "at least", "lowest seen", "at"], rows)


def _print_some(head: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """The first rows of a table, without the columns that are empty."""
    kept = [i for i in range(len(head)) if any(row[i] is not None for row in rows[:SHOWN_ROWS])]
    print_table([head[i] for i in kept], ([row[i] for i in kept] for row in rows[:SHOWN_ROWS]))
    if len(rows) > SHOWN_ROWS:
        say(f"and {len(rows) - SHOWN_ROWS:,} more rows; --json prints them all")


def _on_copy(vertices: int, whole: int) -> str:
    return f", scaled down to {vertices:,} vertices" if vertices != whole else ""


def _print_strategy(found: Strategy, name: str) -> None:
    def pairs(*ends: tuple[str, str]) -> str:
        return " ".join(map("-".join, ends)) or "none"

    ranking = "too slow to find exactly" if found.ranking is None else f"{found.ranking:.6f}"
    say(f"{name} gets {at_most(found.ratio)} = {found.fraction}, and Ranking {ranking}")
    say("", "The pairs that it probes, in order, until it finds an edge")
    _print_some(["probe", "chance of an edge"], [[pairs(p.ends), f"{p.chance:.4f}"] for p in found.opening])
    if found.departures == ():
        say("", "Ranking's next probe is always a best one here.")
    if found.departures:
        say(
            "",
            "Where it probes another pair than Ranking would, with each probe's chance of an edge.",
            "The gains sum to the difference between the two ratios.",
        )
        rows = [
            [
                f"{d.gain:.6f}",
                f"{d.reaches:.4f}",
                *(f"{pairs(probe.ends)} ({probe.chance:.2f})" for probe in (d.ranking, d.best)),
                pairs(*d.hits),
                pairs(*d.misses),
            ]
            for d in found.departures
        ]
        _print_some(["gain", "reached", "Ranking probes", "it probes", "after hits", "and misses"], rows)


def _print_online(side: OnlineSide) -> None:
    def some(items: Sequence[str]) -> str:
        more = f" and {len(items) - SHOWN_ROWS:,} more" if len(items) > SHOWN_ROWS else ""
        return ", ".join(items[:SHOWN_ROWS]) + more

    say(f"Arriving in {'a random' if side.arrivals == 'random' else 'this'} order: {some(side.names)}")
    if side.weights:
        say(f"Offline weights: {some([f'{name} has {weight:g}' for name, weight in side.weights.items()])}")
    say("")


def _print_unmatched(found: Explanation) -> None:
    size = f"{whole_text(found.vertices)} vertices{_on_copy(found.measured_on, found.vertices)}"
    how = f"{found.samples:,} samples" if found.samples else "in the limit"
    ratio = "" if found.ratio is None else f"; the ratio is about {found.ratio:.4f}"
    setting = f" with {setting_text(found.algorithm_parameters)}" if found.algorithm_parameters else ""
    say(f"Left unmatched by {found.algorithm}{setting} ({size}, {how}){ratio}")
    ranked = sorted(found.unmatched.items(), key=lambda item: -item[1])
    rows = [[name, found.counts and whole_text(found.counts[name]), f"{rate:.4f}"] for name, rate in ranked]
    _print_some(["type" if found.counts else "vertex", "count", "unmatched"], rows)


def _print_gains(gains: Gains, whole: int) -> None:
    basis = f"{gains.rule} rule, {gains.samples:,} samples{_on_copy(gains.vertices, whole)}"
    say("", f"Expected gain of the perfect pairs ({basis})")
    grouped = any(pair.count > 1 for pair in gains.pairs)
    weighted = any(pair.weight != pair.count for pair in gains.pairs)
    rows = [
        [
            " - ".join(pair.ends),
            f"{pair.count:,}" if grouped else None,
            f"{pair.weight:g}" if weighted else None,
            f"{pair.gain:.4f} ± {rounded_up(pair.stderr, 4)}",
            "{:.4f} + {:.4f}".format(*pair.shares),
        ]
        for pair in gains.pairs
    ]
    _print_some(["pair", "count", "weight", "gain / weight" if weighted else "gain", "shares"], rows)
    outside = f", of which {gains.outside:.4f} outside the pairs" if gains.outside else ""
    promise = f"; the paper proves {gains.guarantee} for every pair" if gains.guarantee else ""
    say(f"all gains over the optimum: {gains.ratio:.4f}{outside}{promise}")
    if len(gains.pairs) > SHOWN_ROWS:
        say("among so many sampled gains, the lowest are low partly by chance; more --samples help")
    say("")
    if not gains.victims:
        say("No vertex was a victim.")
        return
    paying = gains.rule != "bipartite"
    say("Victims" if paying else "Victims (the bipartite rule pays no compensation)")
    rows = [
        [v.victim, v.of, f"{v.rate:.4f}", f"{v.compensation:.4f}" if paying else None] for v in gains.victims
    ]
    _print_some(["victim", "of", "how often", "mean compensation"], rows)


def _print_execution(execution: Execution, whole: int, turn: str) -> None:
    order = "step by step" if execution.in_order else "its edges in no particular order"
    say("", f"One execution, {order}{_on_copy(execution.vertices, whole)}")
    weighted = any(step.weight != 1 for step in execution.steps)
    rows = [
        [
            step.rank and f"{step.rank:.3f}",
            (" takes " if execution.in_order else " - ").join(step.ends),
            f"{step.weight:g}" if weighted else None,
            {True: "yes", False: "no", None: None}[step.perfect],
            step.gains and "{:.3f} + {:.3f}".format(*step.gains),
            step.victim,
            f"{step.compensation:.3f}" if step.compensation else None,
        ]
        for step in execution.steps
    ]
    if rows:
        _print_some([turn, "edge", "weight", "perfect pair", "gains", "victim", "compensation"], rows)
    left = execution.unmatched
    more = f" and {len(left) - SHOWN_ROWS:,} more" if len(left) > SHOWN_ROWS else ""
    say(f"unmatched: {', '.join(left[:SHOWN_ROWS]) if left else 'none'}{more}")
