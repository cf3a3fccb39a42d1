"""Getting every part of a sweep done once: on Ray's workers, or here if that is quicker than starting Ray."""

import math
import secrets
import time
from collections import Counter, deque
from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from threading import Event

from hardsearch.cluster.signals import stopping_on_signals
from hardsearch.cluster.workers import hired, warm_up
from hardsearch.errors import HardsearchError, InputError
from hardsearch.files import drop_torn_line
from hardsearch.runs.unchanged import changed
from hardsearch.sweeps.folder import PARTS, SweepSettings, add_part, read_parts
from hardsearch.sweeps.leaders import Candidate, Leaders
from hardsearch.sweeps.parts import Covered, Part
from hardsearch.sweeps.tally import Progress, Tally
from hardsearch.sweeps.unchanged import stamp_of

HERE_SECONDS = 4.0  # of work, up to which Ray is not started
ATTEMPTS = 3  # at one part
SIGNAL_SECONDS = 0.2  # by which a signal that is sent to every process may reach geng first

Done = Generator[tuple[int, Covered, float] | None, None, None]
"""A part's number, result and seconds, or None as time passes."""


def cover(
    folder: Path,
    settings: SweepSettings,
    whole: Part,
    workers: int | None,
    address: str | None,
    progress: Progress,
) -> tuple[Covered, bool]:
    """What the parts hold that are done by the end, and whether those are all of them."""
    drop_torn_line(folder / PARTS)
    stamp = stamp_of(whole)
    mark = {} if stamp == settings.stamp else {"stamp": stamp}
    lines, damaged = read_parts(folder, mark.get("stamp"))
    done = {number: part for number, part in lines.items() if part.get("stamp", settings.stamp) == stamp}
    if len(done) < len(lines):
        progress(
            f"your code is not spelt as it was, so to be sure {len(lines) - len(done):,} parts are done again"
        )
    pending = deque(sorted(set(range(settings.parts)) - done.keys(), key=lambda k: (k not in lines, k)))
    if damaged and pending:
        progress(f"line {damaged[0]} of {folder / PARTS} is damaged, so its part is done again")
    leaders, graphs = Leaders(settings.top), sum(part["graphs"] for part in done.values())
    leaders.offer(Candidate(*candidate) for part in done.values() for candidate in part["candidates"])

    def task(number: int) -> Part:
        return replace(whole, number=number, bar=leaders.bar)

    stop, start = Event(), time.monotonic()
    here = not pending or (
        address is None and settings.seconds * len(pending) <= HERE_SECONDS * settings.parts
    )
    ended = (
        _here(pending, task, stop) if here else _on_workers(pending, task, workers, address, stop, progress)
    )
    with stopping_on_signals(stop), closing(ended):
        for one in ended:
            if one is not None:
                number, covered, seconds = one
                if whole.within.test and number in lines and lines[number]["graphs"] != covered.graphs:
                    sign = (
                        f"it passed {lines[number]['graphs']:,} graphs of a part, and now {covered.graphs:,}"
                    )
                    raise changed("test", f"sweep {folder.name!r}", sign)
                leaders.offer(covered.candidates)
                kept = [candidate for candidate in covered.candidates if candidate.ratio <= leaders.bar]
                done[number] = {"part": number, "graphs": covered.graphs, "seconds": round(seconds, 3)}
                done[number] |= {"rejected": covered.rejected} if whole.within.test else {}
                add_part(folder, done[number] | mark | {"candidates": kept})
                graphs += covered.graphs
            best = leaders.candidates[0].ratio if leaders.candidates else None
            progress(Tally(graphs, time.monotonic() - start, best, len(done) / settings.parts))
    counts = [part.get("rejected") for part in done.values() if whole.within.test]
    rejected = None if None in counts else sum(filter(None, counts))
    return Covered(graphs, leaders.candidates, rejected), len(done) == settings.parts


def _here(pending: deque[int], task: Callable[[int], Part], stop: Event) -> Done:
    while pending and not stop.is_set():
        number = pending.popleft()
        start = time.perf_counter()
        try:
            covered = task(number).run()
        except HardsearchError:
            time.sleep(SIGNAL_SECONDS)
            if stop.is_set():  # Ctrl-C ends geng too, and the part is left for later
                return
            raise
        yield number, covered, time.perf_counter() - start


def _on_workers(
    pending: deque[int],
    task: Callable[[int], Part],
    most: int | None,
    address: str | None,
    stop: Event,
    progress: Progress,
) -> Done:
    key, first, failures = secrets.token_hex(8), task(pending[0]), Counter[int]()
    warm_up(key, first)
    # Ray installs a handler for SIGTERM, so ours go in again.
    with (
        hired(address, most, [first.algorithm.function, first.within.test]) as workers,
        stopping_on_signals(stop),
    ):
        while (pending or workers) and not stop.is_set():
            while pending and len(workers) < workers.room:
                number = pending.popleft()
                workers.submit(number, key, task(number), 1.0, math.inf)
            workers.say_what_is_awaited(progress)
            for number, report in workers.collect(0.25):
                if report.outcome is not None:
                    yield number, report.outcome, report.seconds
                    continue
                pending.appendleft(number)
                failures[number] += not stop.is_set()  # a signal to the whole group reaches workers too
                if failures[number] == ATTEMPTS:
                    raise InputError(f"part {number} of the sweep failed {ATTEMPTS} times: {report.error}")
            yield None
