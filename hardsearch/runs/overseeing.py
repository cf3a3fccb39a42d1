"""What any run keeps of its work on Ray, beside the results: the record of the nodes, and stuck tasks."""

import hashlib
import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from hardsearch.cluster.nodes import Load
from hardsearch.cluster.sparingly import Sparingly
from hardsearch.cluster.tasks import Report
from hardsearch.errors import InputError
from hardsearch.files import write_atomically
from hardsearch.instances import Blueprint, Graph
from hardsearch.instances.serial import to_data
from hardsearch.runs.dispatching import Assignment, Progress, Tag, Work

ADVICE = "If it is only slow, set HARDSEARCH_PATIENCE to the seconds that it needs"


class Overseen(Work[Tag]):
    """The same work, but code that was stopped on a worker is named, and `store_nodes` is called often."""

    def __init__(
        self, work: Work[Tag], folder: Path, progress: Progress, store_nodes: Callable[[], None]
    ) -> None:
        self._work = work
        self.clock = work.clock
        self.pace = work.pace
        self._folder = folder
        self._name = Sparingly(progress)
        self._store_nodes = store_nodes

    def next_task(self, in_flight: int) -> Assignment[Tag] | None:
        return self._work.next_task(in_flight)

    def record(self, tag: Tag, report: Report, workers: int) -> None:
        if report.stuck:
            if self._name.is_among_the_first and (file := self._kept(report.instance)):
                report = replace(report, error=f"{report.error}. The instance is in {file}")
            self._name(f"on a worker, {report.error}. {ADVICE}")
        self._work.record(tag, report, workers)

    def status(self, load: Load | None) -> object:
        return self._work.status(load)

    def is_overdue(self) -> bool:
        return self._work.is_overdue()

    def flush(self, last: bool) -> None:
        self._work.flush(last)
        self._store_nodes()

    def _kept(self, instance: object) -> Path | None:
        """The file is named by its content, so a trial's note never comes to point at another instance."""
        if isinstance(instance, Graph | Blueprint):
            text = json.dumps(to_data(instance))
            file = self._folder / f"stuck-{hashlib.sha256(text.encode()).hexdigest()[:8]}.json"
            with suppress(InputError):
                write_atomically(file, text)
                return file
        return None
