"""Progress on standard error: a live display on a terminal, and otherwise a few plain lines."""

from __future__ import annotations

import math
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, redirect_stdout
from traceback import walk_stack
from typing import TYPE_CHECKING

from hardsearch.cli.common import note, printable
from hardsearch.cluster.nodes import Load
from hardsearch.evaluation.printing import score_text
from hardsearch.formats.escaping import counted
from hardsearch.rounding import at_most, trimmed
from hardsearch.runs.tally import Tally
from hardsearch.stages import following
from hardsearch.time_limit.interrupting import is_loading

if TYPE_CHECKING:
    from hardsearch.search.trials import Status

QUIET_SECONDS = 4.0  # before the first plain line
LONGEST_GAP = 30.0  # between the lines of `working`


@contextmanager
def working(task: str, say: Callable[[str], object] | None = None) -> Iterator[Callable[[str], None]]:
    """If the block takes long, a line now and then says so. It may call what it gets with how far it is,
    or with nothing for silence. The stages that it reaches are shown too.

    The lines come from a thread, so they go on during a kernel, a compilation or a solver.
    """
    start = time.monotonic()
    done = threading.Event()
    stage = [task]
    saying = threading.Lock()
    worker = threading.get_ident()

    def report() -> None:
        gap = QUIET_SECONDS
        while not done.wait(gap):
            age = time.monotonic() - start
            with saying:
                if stage[0]:
                    (say or note)(f"{age:.0f} s: {stage[0]}{_if_compiling(worker)}")
            gap = min(max(QUIET_SECONDS, age / 2), LONGEST_GAP)

    def reach(text: str) -> None:
        with saying:
            stage[0] = text

    thread = threading.Thread(target=report, daemon=True)
    thread.start()
    try:
        with following(reach):
            yield reach
    finally:
        done.set()
        thread.join()


def _if_compiling(thread: int) -> str:
    frames = (frame for frame, _ in walk_stack(sys._current_frames()[thread]))
    return " (compiling or loading code)" if is_loading(frames) else ""


@contextmanager
def showing_progress(
    first_task: str = "starting, and compiling any code that has not run before",
) -> Iterator[Callable[[Status | Tally | str], None]]:
    """Meanwhile, whatever Ray or the user's code prints goes to standard error too."""
    display = _live() if sys.stderr.isatty() else nullcontext(_PlainLines())
    with redirect_stdout(sys.stderr), display as show, working(first_task, show) as reach:
        has_news = False

        def report(status: Status | Tally | str) -> None:
            nonlocal has_news
            if not (has_news and isinstance(status, str)):
                reach("")
            has_news = True
            show(status)

        yield report


@contextmanager
def _live() -> Iterator[Callable[[Status | Tally | str], None]]:
    from rich.console import Console, Group
    from rich.live import Live
    from rich.progress_bar import ProgressBar
    from rich.text import Text

    with Live(
        console=Console(stderr=True), auto_refresh=False, redirect_stdout=False, redirect_stderr=False
    ) as live:
        drawn = 0.0

        def show(status: Status | Tally | str) -> None:
            nonlocal drawn
            if isinstance(status, str):
                live.console.print(Text(printable(status), style="dim"))
            elif time.monotonic() > drawn + 0.2:
                drawn = time.monotonic()
                lines = (Text(printable(line)) for line in (_effort(status), _standing(status)))
                bar = ProgressBar(1, status.done or 0.0, width=60, pulse=status.done is None)
                live.update(Group(bar, Text(), *lines), refresh=True)

        yield show


class _PlainLines:
    """A line after a few seconds, and then each time that the work is twice as old, or an hour older."""

    def __init__(self) -> None:
        self._start = math.inf
        self._due = QUIET_SECONDS

    def __call__(self, status: Status | Tally | str) -> None:
        age = time.monotonic() - self._start
        if isinstance(status, str):
            note(status)
        elif self._start == math.inf:
            self._start = time.monotonic()
        elif age >= self._due and status.best is not None:
            self._due = age + min(age, 3600)
            note(f"{_effort(status)}; {_standing(status)}")


def _effort(status: Status | Tally) -> str:
    seconds = max(status.seconds, 1e-3)
    if isinstance(status, Tally):
        share = "" if status.done is None else f", {math.floor(100 * status.done)}% done"
        done = counted(status.graphs, status.unit.removesuffix("s"))
        return f"{status.seconds:.0f} s: {done}{share}{_busy(status.load)}"
    failed = f", failed {status.failed:,}" if status.failed else ""
    rates = f"{status.trials / seconds:.1f} trials/s, {status.evaluations / seconds:,.0f} evaluations/s"
    return f"{status.seconds:.0f} s: trials {status.trials:,}{failed}{_busy(status.load)} ({rates})"


def _busy(load: Load | None) -> str:
    """Nodes are mentioned only where there have been several."""
    if load is None:
        return ""
    workers = f", workers {load.busy_workers:,} of {load.workers:,} busy"
    if load.nodes + load.dropped_nodes <= 1:
        return workers
    dropped = f", {load.dropped_nodes:,} left out" if load.dropped_nodes else ""
    return f"{workers}, nodes {load.busy_nodes:,} of {load.nodes:,} busy{dropped}"


def _standing(status: Status | Tally) -> str:
    if isinstance(status, Tally):
        return "" if status.best is None else f"{status.best_is} {score_text(status.best)}"
    published = "" if status.published is None else f", best published {trimmed(at_most(status.published))}"
    if status.best is None:
        return f"nothing found yet{published}"
    best = "best" if status.minimised == "ratio" else f"lowest {status.minimised}"
    return (
        f"{best} so far {score_text(status.best)} ({status.best_space}, not yet evaluated afresh){published}"
    )
