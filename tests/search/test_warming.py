"""Compiling on the workers takes nothing from a run's time, and changes none of its tasks."""

import time
from contextlib import nullcontext
from dataclasses import dataclass
from threading import Event

import pytest

from hardsearch.cluster.tasks import Report
from hardsearch.cluster.workers import started_workers
from hardsearch.runs import warming
from hardsearch.runs.dispatching import Assignment, Clock, Work, dispatch
from hardsearch.runs.warming import WarmedFirst, WarmUp


@dataclass
class Numbered:
    number: int

    def warm_up(self):
        if self.number in (2, 4):
            raise ValueError("the instance for warming up is at fault")

    def run(self, stretch, deadline):
        if self.number == 4:
            raise ValueError("no such kernel")
        return self.number


class Listed(Work):
    def __init__(self, *kinds):
        super().__init__(Clock(0, 100))
        self.waiting, self.reports = list(enumerate(kinds)), {}

    def next_task(self, in_flight):
        if self.waiting:
            number, kind = self.waiting.pop(0)
            return Assignment(number, kind, Numbered(number))
        return None

    def record(self, tag, report, workers):
        assert tag not in self.reports
        self.reports[tag] = report.error or report.outcome

    def status(self, workers):
        return None


@pytest.fixture
def now(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    return now


def test_the_clock_stands_until_one_worker_has_the_kernels_of_each_kind_in_flight(now):
    work = WarmedFirst(Listed("graph", "graph", "graph"))
    first, second = work.next_task(0), work.next_task(1)
    assert isinstance(first.task, WarmUp) and isinstance(second.task, WarmUp)
    now[0] += 40
    work.record(first.tag, Report(True), 2)
    assert work.clock.left == 100
    assert [work.next_task(1).task, work.next_task(2).task] == [Numbered(0), Numbered(2)]
    now[0] += 7  # the second worker may have frozen
    work.status(2)
    assert work.clock.left == 93


def test_the_time_of_a_warm_up_in_which_the_user_s_code_was_stuck_counts_once(now):
    work = WarmedFirst(Listed("graph", "graph"))
    tasks = work.next_task(0), work.next_task(1)
    now[0] += 40
    for task in tasks:
        work.record(task.tag, Report(None, 15.0, "it was stopped", stuck=True), 2)
    assert work.clock.left == 85


@pytest.mark.parametrize(
    ("reports", "still_warms_up"),
    [
        ([Report(None, error="it raised")] * 2, False),
        ([Report(None, error="its worker was ended", lost=True, stuck=True)] * 2, False),
        ([Report(None, lost=True, given_up=True), Report(None, error="it was stopped", stuck=True)], False),
        ([Report(None, lost=True, given_up=True)] * 2, True),
        ([Report(None, error="it returned NaN", fatal=True)] * 2, True),
        ([Report(None, error="its worker was lost", lost=True), Report(True)], True),
    ],
)
def test_tasks_do_without_a_warm_up_that_fails_by_its_own_fault_and_never_went_well(reports, still_warms_up):
    work = WarmedFirst(Listed("graph", "graph", "graph", "chain"))
    for sent, report in zip([work.next_task(0), work.next_task(1)], reports, strict=True):
        work.record(sent.tag, report, 2)
    *graphs, chain = (work.next_task(0).task for _ in range(4))
    assert [task.run(1, 0) for task in graphs] == [0, 1, 2] and isinstance(chain, WarmUp)
    with pytest.raises(ValueError, match="warming up") if still_warms_up else nullcontext():
        graphs[2].warm_up()


def test_the_clock_does_not_stand_for_ever_or_run_backwards(now):
    work = WarmedFirst(Listed("graph"))
    work.next_task(0)
    now[0] += 5
    work.clock.set_back(5)  # as the loop does while there is no CPU
    work.status(0)
    assert work.clock.elapsed == 0
    for _ in range(warming.WARM_UP_SECONDS + 10):
        now[0] += 1
        work.status(1)
    assert work.clock.elapsed == 10


@pytest.mark.slow
def test_each_task_is_recorded_once_and_fails_only_by_a_fault_of_its_own():
    work = Listed("graph", "graph", "chain", "graph", "gadget")
    with started_workers(None, 1, [Numbered]) as workers:
        dispatch(WarmedFirst(work), workers, Event(), lambda _: None)
    assert work.reports == {0: 0, 1: 1, 2: 2, 3: 3, 4: "ValueError: no such kernel"}
