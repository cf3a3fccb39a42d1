"""Seeing that every part of a sweep is done once."""

from collections import Counter, deque
from dataclasses import replace
from pathlib import Path

from hardsearch.cluster.nodes import Load
from hardsearch.cluster.tasks import Report
from hardsearch.errors import InputError
from hardsearch.runs.dispatching import Assignment, Clock, Progress, Work
from hardsearch.runs.folder import PARTS
from hardsearch.runs.journal import open_for_appending
from hardsearch.runs.subject import EditedError
from hardsearch.runs.tally import Tally
from hardsearch.sweeps.folder import PartLine, SweepSettings, add_part, read_parts
from hardsearch.sweeps.parts import Part
from hardsearch.sweeps.rechecking import stamp_of

KIND = "part"
ATTEMPTS = 3  # at one part


class Covering(Work[int]):
    """The parts that are `done`, by number, those that are `pending`, and the hardest graphs so far.

    `whole` is the sweep as one part, from which each other differs by its number.
    """

    def __init__(self, folder: Path, settings: SweepSettings, whole: Part, progress: Progress) -> None:
        super().__init__(Clock())
        self._folder = folder
        self._whole = whole
        self._failures = Counter[int]()
        open_for_appending(folder / PARTS)
        stamp = stamp_of(whole)
        self._own_stamp = None if stamp == settings.stamp else stamp
        self._stored, damaged = read_parts(folder, self._own_stamp)
        self.done = {
            k: part for k, part in self._stored.items() if part.get("stamp", settings.stamp) == stamp
        }
        if again := len(self._stored) - len(self.done):
            progress(f"your code is not spelt as it was, so to be sure {again:,} parts are done again")
        left = set(range(settings.parts)) - self.done.keys()
        self.pending = deque(sorted(left, key=lambda number: (number not in self._stored, number)))
        if damaged and left:
            progress(f"line {damaged[0]} of {folder / PARTS} is damaged, so its part is done again")
        self.graphs = sum(part["graphs"] for part in self.done.values())
        self.leaders = whole.new_leaders()
        self.leaders.offer(candidate for part in self.done.values() for candidate in part["candidates"])

    def next_task(self, in_flight: int) -> Assignment[int] | None:
        if not self.pending:
            return None
        number = self.pending.popleft()
        return Assignment(number, KIND, replace(self._whole, number=number, cutoff=self.leaders.cutoff))

    def record(self, tag: int, report: Report, workers: int) -> None:
        if (covered := report.outcome) is None:
            self.pending.appendleft(tag)
            if report.fatal:
                raise InputError(report.error)
            if report.stuck:
                raise InputError(f"part {tag} of the sweep cannot be done: {report.error}")
            self._failures[tag] += not report.given_up
            if self._failures[tag] == ATTEMPTS:
                raise InputError(f"part {tag} of the sweep failed {ATTEMPTS} times: {report.error}")
            return
        self.leaders.offer(covered.candidates)
        hardest = [candidate for candidate in covered.candidates if candidate.ratio <= self.leaders.cutoff]
        line = PartLine(part=tag, graphs=covered.graphs, seconds=round(report.seconds, 3), candidates=hardest)
        if self._whole.within.test:
            line["rejected"] = covered.rejected
            if (before := self._stored.get(tag, line)["graphs"]) != covered.graphs:
                sign = f"it passed {before:,} graphs of a part, and now {covered.graphs:,}"
                raise EditedError("test", f"sweep {self._folder.name!r}", sign)
        if self._own_stamp:
            line["stamp"] = self._own_stamp
        add_part(self._folder, line)
        self.done[tag] = line
        self.graphs += covered.graphs

    def status(self, load: Load | None) -> Tally:
        best = next((candidate.ratio for candidate in self.leaders.candidates), None)
        return Tally(self.graphs, self.clock.elapsed, best, len(self.done) / self._whole.cut.parts, load=load)
