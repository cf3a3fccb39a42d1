"""The life of a run of any kind: it is started or resumed, does its tasks on Ray, and archives what it found.

A kind of run is a subclass of `Job`. It says what its tasks are and what to archive, and inherits the lock,
the handling of signals, the warming of kernels and the workers.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from threading import Event
from typing import ClassVar, Generic, TypeVar

from hardsearch.cluster.signals import stopping_on_signals
from hardsearch.cluster.workers import patience, started_workers
from hardsearch.runs.dispatching import Progress, Tag, Work, dispatch
from hardsearch.runs.findings import Finding, Findings
from hardsearch.runs.folder import check_same, check_unused, sole_driver, warn_if_temporary
from hardsearch.runs.node_record import recording_nodes
from hardsearch.runs.overseeing import Overseen
from hardsearch.runs.settings import Ledger, RunSettings
from hardsearch.runs.stuck import keeping_instances
from hardsearch.runs.subject import Subject
from hardsearch.runs.warming import WarmedFirst
from hardsearch.time_limit import last_resort, limited
from hardsearch.zoo.store import Zoo

Settings = TypeVar("Settings", bound=RunSettings)
Result = TypeVar("Result")


@dataclass
class Job(ABC, Generic[Settings, Result]):
    """One invocation of a run.

    `address` is the Ray cluster to join, and `workers` overrides the settings'. `repeated` is set where the
    command has been given before, as by a script that SLURM has requeued: it then adds nothing to the budget.
    """

    ARCHIVES: ClassVar[bool] = True  # whether it writes to its zoo

    folder: Path
    settings: Settings
    subject: Subject
    zoo: Zoo
    progress: Progress
    address: str | None = None
    workers: int | None = None
    stop: Event = field(default_factory=Event, init=False)  # set by the first Ctrl-C or SIGTERM
    repeated: bool = field(default=False, init=False)

    def start(self) -> Result:
        """Create the run and carry it out, or go on with the run of this name if it asks the same."""
        if (self.folder / self.settings.FILE).exists():
            return self._repeat(type(self.settings).read(self.folder))
        check_unused(self.folder)
        self.plan()
        return self._carry_on_after(self.create)

    def _repeat(self, stored: Settings) -> Result:
        check_same(self.folder, self.differences_from(stored))
        if stored.zoo and not self.settings.zoo:
            self.zoo = Zoo(stored.zoo)
        self.workers = self.settings.workers
        self.settings = stored
        self.repeated = True
        return self.resume()

    def plan(self) -> None:
        """Complete the settings of a new run. One that is refused here leaves no folder."""

    def differences_from(self, stored: Settings) -> list[str]:
        """In words, how what is asked for now differs from the stored run."""
        return self.settings.differences_from(stored)

    def say_where_it_stands(self, finished: bool) -> None:
        """Tell the user of a `repeated` command that it starts no new run."""
        state = "is finished, so nothing is added to it" if finished else "goes on where it was"
        self.progress(f"run {self.folder.name!r} exists with these settings, and {state}")

    def resume(self) -> Result:
        """Go on with a stored run, unless the user's code has changed."""
        return self._carry_on_after(self.check_unchanged)

    def _carry_on_after(self, prepare: Callable[[], None]) -> Result:
        warn_if_temporary(self.folder, "--runs")
        if self.ARCHIVES:
            self.zoo.check_writable()
            warn_if_temporary(self.zoo.folder, "--zoo")
        patience()  # a wrong one is refused before it leaves a folder
        with sole_driver(self.folder, self.progress), keeping_instances(self.folder):
            prepare()
            last_resort.advise(f". Nothing in {self.folder} is lost")
            with stopping_on_signals(self.stop), limited(stop=self.stop):
                return self.carry_on()

    def create(self) -> None:
        """Write the run's first files. The settings go last, since a folder without them is not yet a run."""
        check_unused(self.folder)
        self.write_inputs()
        self.settings.write(self.folder)

    def write_inputs(self) -> None:
        """Store what the run was given, beyond its settings."""

    @abstractmethod
    def check_unchanged(self) -> None:
        """Raise EditedError if the user's code is not what the run began with."""

    @abstractmethod
    def carry_on(self) -> Result:
        """Do the work that is left, by `run_on_workers`, then archive, and call `close`."""

    def run_on_workers(self, work: Work[Tag], travelling: Iterable[object] = ()) -> None:
        """Start or join Ray, and dispatch the work.

        `travelling` are further classes whose modules a worker may lack.
        """
        most = self.workers or self.settings.workers
        code = [*self.subject.functions, *travelling]
        with (
            started_workers(self.address, most, code, self.stop) as workers,
            recording_nodes(self.folder, lambda: workers.accounts) as store_nodes,
        ):
            overseen = Overseen(WarmedFirst(work), self.folder, self.progress, store_nodes)
            dispatch(overseen, workers, self.stop, self.progress)

    @cached_property
    def ledger(self) -> Ledger:
        """It is first read under the lock."""
        return Ledger.read(self.folder)

    def note_in_ledger(self, **changes: object) -> None:
        self.ledger = self.ledger.write(self.folder, **changes)

    def close(self, found: Sequence[Finding] = (), finished: bool = True, trials: int | None = None) -> None:
        """Record the end of this invocation, and what it archived: the best of so many `trials` first."""
        Findings.add(self.folder, found, trials)
        archived = dict.fromkeys([*(one.id for one in found if one.listed), *self.ledger.archived])
        self.note_in_ledger(finished=finished, archived=list(archived))
