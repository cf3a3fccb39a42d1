"""Seeing that every evaluation of a scan is done once, in this process for as long as that is quicker."""

import math
import time
from collections import Counter, deque
from pathlib import Path
from statistics import fmean
from threading import Event

from hardsearch.cluster.nodes import Load
from hardsearch.cluster.signals import stopping_on_signals
from hardsearch.cluster.tasks import Report, Shared
from hardsearch.cluster.workers import OwnProcess
from hardsearch.runs.dispatching import Assignment, Clock, Progress, Work
from hardsearch.runs.folder import EVALUATIONS
from hardsearch.runs.journal import open_for_appending
from hardsearch.runs.tally import Tally
from hardsearch.scans.folder import Evaluation, Key, add_evaluations, read_evaluations
from hardsearch.scans.rows import Row, with_evaluations
from hardsearch.scans.tasks import Evaluating, Scanned

ATTEMPTS = 3  # at an evaluation whose worker is lost
HELD_SECONDS = 0.2  # for which quick evaluations are gathered, before they are written together
RAY_SECONDS = 6.0  # to start Ray, and to load the kernels in its workers
TASK_SECONDS = 0.01  # to send a task to a worker, and to take its result in
TRIAL_SECONDS = 1.0  # of evaluations in this process, before any are foretold
RECENT = 8  # evaluations, from which the rest are foretold


class Filling(Work[Key]):
    """The evaluations that have `ended`, and those that are `pending`, which include earlier failures.

    Each is given so many `threads`.
    """

    def __init__(self, folder: Path, rows: list[Row], scanned: Scanned, progress: Progress) -> None:
        super().__init__(Clock())
        self._folder = folder
        self._rows = rows
        self._scanned = Shared(scanned)
        open_for_appending(folder / EVALUATIONS)
        self.ended, damaged = read_evaluations(folder)
        keys = [(number, draw) for number, row in enumerate(rows) for draw in range(len(row.draws))]
        self.pending = deque(key for key in keys if key not in self.ended or not self.ended[key].result)
        if damaged and self.pending:
            progress(
                f"line {damaged[0]} of {folder / EVALUATIONS} is damaged, so its evaluation is done again"
            )
        self.threads = 1
        self._total, self._left = len(keys), len(self.pending)
        self._left_in_row = Counter(row for row, _ in self.pending)
        self._losses = Counter[Key]()
        self._unwritten: list[Evaluation] = []
        self._written_at = -math.inf
        self._rows_done = 0
        self._lowest = math.inf
        for number in range(len(rows)):
            self._count_if_done(number)

    def next_task(self, in_flight: int) -> Assignment[Key] | None:
        if not self.pending:
            return None
        key = number, draw = self.pending.popleft()
        row = self._rows[number]
        task = Evaluating(
            self._scanned,
            key,
            row.parameters,
            row.algorithm,
            row.draws[draw],
            1 / len(row.draws),
            self.threads,
        )
        return Assignment(key, row.algorithm, task)

    def record(self, tag: Key, report: Report, workers: int) -> None:
        number, draw = tag
        if (evaluation := report.outcome) is None:
            self._losses[tag] += not report.given_up
            if self._losses[tag] < ATTEMPTS and not report.stuck:
                self.pending.append(tag)
                return
            error = report.error if report.stuck else f"{ATTEMPTS} attempts failed: {report.error}"
            evaluation = Evaluation(row=number, draw=draw, error=error, fault="worker")
        self.ended[tag] = evaluation
        self._unwritten.append(evaluation)
        self._left -= 1
        self._left_in_row[number] -= 1
        self._count_if_done(number)

    def flush(self, last: bool) -> None:
        if self._unwritten and (last or time.monotonic() > self._written_at + HELD_SECONDS):
            add_evaluations(self._folder, self._unwritten)
            self._unwritten = []
            self._written_at = time.monotonic()

    def status(self, load: Load | None) -> Tally:
        lowest = self._lowest if self._lowest < math.inf else None
        return Tally(self._rows_done, self.clock.elapsed, lowest, 1 - self._left / self._total, "rows", load)

    def _count_if_done(self, number: int) -> None:
        if not self._left_in_row[number]:
            self._rows_done += 1
            if result := with_evaluations(self._rows[number], number, self.ended).result:
                self._lowest = min(self._lowest, result.ratio)


class WhileQuicker(OwnProcess[Key]):
    """This process, until Ray's workers would do what is left sooner. Then it takes no more tasks.

    Compiled samplers fill every core with threads. Building an instance, an exact ratio and a rule in plain
    Python do not, so it measures how long the cores stand idle. A signal drops the evaluation under way.
    """

    def __init__(self, stop: Event, work: Filling, cores: int) -> None:
        super().__init__(stop)
        self._work, self._cores = work, cores
        self._idle: deque[float] = deque(maxlen=RECENT)
        self._seconds = 0.0

    def collect(self, timeout: float) -> list[tuple[Key, Report]]:
        start = time.perf_counter()
        start_of_cpu = time.process_time()
        try:
            with stopping_on_signals(self._stop, at_once=True):
                ended = super().collect(timeout)
        except KeyboardInterrupt:
            self._stop.set()
            return []
        busy = (time.process_time() - start_of_cpu) / (time.perf_counter() - start) / self._cores
        for _, report in ended:
            self._seconds += report.outcome.seconds
            self._idle.append(report.outcome.seconds * max(0.0, 1 - busy) - TASK_SECONDS)
        left = len(self._work.pending)
        can_share = self._cores > 1 and left > 1
        if can_share and self._seconds > TRIAL_SECONDS and left * fmean(self._idle) > RAY_SECONDS:
            self.room = 0
        return ended
