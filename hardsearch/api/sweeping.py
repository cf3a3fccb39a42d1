"""Sweeping every connected graph of a size and class."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from threading import Event
from typing import Any

from hardsearch.algorithms import NAMES, Algorithm, get_algorithm
from hardsearch.api.checks import check_wholes, check_workers, own_or_stored, stored_name, unused_name
from hardsearch.api.leaderboard import Ranked
from hardsearch.cluster.signals import stopping_on_signals
from hardsearch.errors import CheckError, InputError, TooLargeError
from hardsearch.evaluation.evaluate import evaluate_instance
from hardsearch.files import write_atomically
from hardsearch.formats import graph6
from hardsearch.formats.escaping import readable_json
from hardsearch.machine import usable_cpus
from hardsearch.runs import reading as folders
from hardsearch.runs.settings import RunState
from hardsearch.runs.writer import check_unused, sole_driver
from hardsearch.sweeps.counting import known_count
from hardsearch.sweeps.covering import cover
from hardsearch.sweeps.folder import PARTS, SweepSettings, add_part, write_settings
from hardsearch.sweeps.generating import Cut, choose_generator
from hardsearch.sweeps.leaders import MARGIN, Candidate
from hardsearch.sweeps.mixtures import check_mixable, hardest_mixture
from hardsearch.sweeps.parts import Covered, Part, as_graph, check_sweepable
from hardsearch.sweeps.planning import Plan, duration, plan
from hardsearch.sweeps.tally import Progress
from hardsearch.sweeps.unchanged import checked_settings, stamp_of
from hardsearch.zoo.admission import admit
from hardsearch.zoo.classes import Graphs, Where, graph_class
from hardsearch.zoo.entry import Entry, Mixtures, Origin
from hardsearch.zoo.sources import ZooLike
from hardsearch.zoo.store import Zoo, as_zoo

LONGEST = 30 * 86_400  # seconds, on the workers at hand
GAME = "game"  # in place of a generator: the game lists its own graphs
CLUSTER = 1_000  # the workers assumed of a cluster, unless their number is given


@dataclass(frozen=True)
class SweepResult:
    """`graphs` is how many were covered. `best` is the archived minimum, and `top` the hardest few.

    A sweep that was `interrupted` has neither.
    """

    run: str
    graphs: int
    best: Entry | None
    top: tuple[Ranked, ...]
    interrupted: bool


def sweep(
    vertices: int,
    algorithm: str | Algorithm = "rdo",
    *,
    graphs: Graphs = "general",
    max_degree: int | None = None,
    girth: int | None = None,
    where: Where = None,
    top: int = 1,
    mixtures: bool = False,
    workers: int | None = None,
    address: str | None = None,
    name: str | None = None,
    zoo: ZooLike = None,
    runs: folders.Folder = "runs",
    progress: Progress | None = None,
) -> SweepResult:
    """Find and archive the lowest ratio over all connected graphs of so many vertices in a class.

    It covers every choice of preferences or of decision order too, where the algorithm uses those.
    Under the `name` of the same sweep, it goes on with that one.
    With `mixtures`, it finds the best oblivious algorithm's hardest mixture of graphs of up to that size.
    """
    check_wholes(2, vertices=vertices or 0)
    check_wholes(1, top=top or 0)
    check_workers(workers, address)
    chosen, within = get_algorithm(algorithm), graph_class(graphs, max_degree, girth, where)
    if mixtures and (top > 1 or address):
        raise InputError("--mixtures solves one game in one process, so it takes no --top or --address")
    if mixtures:
        check_mixable(chosen, vertices, within)
    check_sweepable(chosen, vertices)
    if within.max_degree == 1 and vertices > 2 and not mixtures:
        raise InputError(f"the class ({within}) is empty: no such graph of {vertices} vertices is connected")
    store, say = as_zoo(zoo), progress or (lambda _: None)
    folder = folders.run_folder(unused_name(f"sweep-{chosen.name}", runs) if name is None else name, runs)
    if (folder / folders.SWEEP).exists():
        stored = folders.read_model(folder / folders.SWEEP, SweepSettings)
        asked = stored_name(algorithm, chosen.name), vertices, replace(within, code=None), top
        had = stored.algorithm, stored.vertices, replace(stored.within, code=None), stored.top
        if asked == had and stored.mixtures == bool(mixtures):
            return resume_sweep(folder, workers, address, algorithm, where, zoo, say)
    check_unused(folder)
    whole = Part(chosen, within, int(vertices), int(top), GAME if mixtures else choose_generator(vertices))
    estimate = Plan(0, 0, Cut()) if mixtures else plan(whole)
    hands = (workers or CLUSTER) if address else min(workers or CLUSTER, usable_cpus())
    if estimate.seconds > LONGEST * hands:
        raise TooLargeError(
            f"this sweep would take {estimate}, or {duration(estimate.seconds / hands)} on {hands:,}; the "
            f"limit is {duration(LONGEST)}. Take fewer vertices, a narrower class, or a cluster"
        )
    store.check_writable()
    settings = SweepSettings(
        algorithm=stored_name(algorithm, chosen.name),
        code=chosen.code,
        vertices=whole.vertices,
        within=replace(within, test=None),
        where=within.where and stored_name(where, within.where),
        top=whole.top,
        generator=whole.generator,
        parts=estimate.cut.parts,
        deeper=estimate.cut.deeper,
        seconds=estimate.seconds,
        workers=workers,
        zoo=None if zoo is None else str(store.folder.absolute()),
        stamp=stamp_of(whole),
        mixtures=bool(mixtures),
    )
    with sole_driver(folder):
        check_unused(folder)
        write_settings(folder, settings)
        if settings.parts > 1:
            say(f"sweep {folder.name}: {estimate}, in {settings.parts:,} parts")
        return _finish(folder, settings, whole, workers, address, store, say)


def resume_sweep(
    folder: Path,
    workers: int | None,
    address: str | None,
    algorithm: str | Algorithm | None,
    where: Where,
    zoo: ZooLike,
    progress: Progress,
) -> SweepResult:
    settings = folders.read_model(folder / folders.SWEEP, SweepSettings)
    chosen, stored = (
        get_algorithm(own_or_stored("algorithm", settings.algorithm, algorithm, NAMES)),
        settings.within,
    )
    test = settings.where and own_or_stored("where", settings.where, where)
    within = graph_class(stored.graphs, stored.max_degree, stored.girth, test)
    spelling = chosen.spelling  # before it runs, which may fill a memo
    store = as_zoo(settings.zoo if zoo is None else zoo)
    store.check_writable()
    whole = Part(chosen, within, settings.vertices, settings.top, settings.generator)
    with sole_driver(folder):
        settings = checked_settings(folder, settings, whole, spelling)
        return _finish(folder, settings, whole, workers or settings.workers, address, store, progress)


def _finish(
    folder: Path,
    settings: SweepSettings,
    whole: Part,
    workers: int | None,
    address: str | None,
    zoo: Zoo,
    progress: Progress,
) -> SweepResult:
    if settings.mixtures:
        return _solve_game(folder, whole, zoo, progress)
    whole = replace(whole, cut=Cut(settings.parts, settings.deeper))
    covered, complete = cover(folder, settings, whole, workers, address, progress)
    if not complete:
        return SweepResult(folder.name, covered.graphs, None, (), True)
    _check_total(folder, whole, covered)
    with stopping_on_signals(Event()):  # so near the end, only a second Ctrl-C stops it
        return _archive(folder, whole, covered, zoo)


def _solve_game(folder: Path, whole: Part, zoo: Zoo, progress: Progress) -> SweepResult:
    """It takes a minute at most, so it is one part, and a stopped one begins again."""
    start = time.perf_counter()
    instance, _, floor, graphs = hardest_mixture(whole.vertices, whole.within, progress)
    origin = Origin("sweep", parameters={"vertices": whole.vertices, "mixtures": True}, run=folder.name)
    shown = Mixtures(whole.vertices, math.floor(floor * 10**12) / 10**12)
    claims: dict[str, Any] = {"within": whole.within, "swept": graphs, "mixtures": shown}
    entry = admit(zoo, instance, whole.algorithm, origin, kept=True, **claims).entry
    seconds = round(time.perf_counter() - start, 3)
    add_part(folder, {"part": 0, "graphs": graphs, "seconds": seconds, "candidates": []})
    _mark_finished(folder, entry.id)
    return SweepResult(
        folder.name, graphs, entry, (Ranked("mixture", entry.instance, entry.result, ()),), False
    )


def _check_total(folder: Path, whole: Part, covered: Covered) -> None:
    known = None if covered.rejected is None else known_count(whole.vertices, whole.within)
    if known not in (None, total := covered.graphs + (covered.rejected or 0)):
        raise CheckError(
            f"the parts of the sweep hold {total:,} connected graphs of {whole.vertices} vertices "
            f"({whole.within.untested}), but there are {known:,}, so nothing is archived. If geng was "
            f"replaced meanwhile, move {folder / PARTS} away and resume"
        )


def _archive(folder: Path, whole: Part, covered: Covered, zoo: Zoo) -> SweepResult:
    graphs, candidates, _ = covered
    if not graphs:
        _mark_finished(folder)
        raise InputError(
            f"the class ({whole.within}) is empty: no connected graph of {whole.vertices} vertices is in it"
        )
    rows = [_exactly(candidate, whole.algorithm) for candidate in sorted(candidates, key=lambda c: c.place)]
    rows.sort(key=lambda row: Fraction(row.result.fraction or ""))
    origin = Origin("sweep", parameters={"vertices": whole.vertices}, run=folder.name)
    entry = admit(
        zoo,
        rows[0].instance,
        whole.algorithm,
        origin,
        kept=True,
        method="exact",
        within=whole.within,
        swept=graphs,
    ).entry
    _mark_finished(folder, entry.id)
    return SweepResult(folder.name, graphs, entry, tuple(rows[: whole.top]), False)


def _exactly(candidate: Candidate, algorithm: Algorithm) -> Ranked:
    graph = as_graph(candidate.graph)
    result, code = evaluate_instance(graph, algorithm, method="exact"), graph6.write(graph).strip()
    if abs(result.ratio - candidate.ratio) > MARGIN / 10:
        raise CheckError(f"the sweep gave {code} the ratio {candidate.ratio}, but it is {result.fraction}")
    return Ranked(code, graph, result, ())


def _mark_finished(folder: Path, *archived: str) -> None:
    state = RunState(finished=True, archived=list(archived))
    write_atomically(folder / folders.STATE, readable_json(state.model_dump(mode="json")))
