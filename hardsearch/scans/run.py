"""A scan as a run. It archives nothing: what it makes is the table in its journal."""

import json
import math
from dataclasses import dataclass, field
from functools import cached_property

from hardsearch.algorithms import Algorithm
from hardsearch.cluster.connecting import has_cluster
from hardsearch.errors import InputError
from hardsearch.files import write_atomically
from hardsearch.instances import Instance
from hardsearch.instances.serial import from_data, to_data
from hardsearch.machine import usable_cpus
from hardsearch.runs.dispatching import dispatch
from hardsearch.runs.folder import START, read_json
from hardsearch.runs.life import Job
from hardsearch.runs.subject import EditedError, check_versions, instance_digest
from hardsearch.scans.filling import Filling, WhileQuicker
from hardsearch.scans.folder import ScanSettings, read_evaluations
from hardsearch.scans.rows import Row, ScanResult, rows_of, values_text
from hardsearch.scans.tasks import Scanned, any_online


@dataclass
class Scan(Job[ScanSettings, ScanResult]):
    """`algorithms` are in the order of the settings'. `given` is the source, if that is not a family."""

    ARCHIVES = False

    algorithms: list[Algorithm] = field(default_factory=list)
    given: Instance | None = None
    resumed: bool = field(default=False, init=False)

    @cached_property
    def rows(self) -> list[Row]:
        return rows_of(self.settings)

    @cached_property
    def scanned(self) -> Scanned:
        settings = self.settings
        labels = (algorithm.label for algorithm in self.settings.algorithms)
        return Scanned(
            self.subject.family or self.given or self._stored_instance(),
            dict(zip(labels, self.algorithms, strict=True)),
            settings.method,
            seeded=settings.seed is not None,
            own_family=self.subject.own_family is not None,
        )

    def write_inputs(self) -> None:
        if self.given:
            write_atomically(self.folder / START, json.dumps(to_data(self.given)))

    def resume(self) -> ScanResult:
        self.resumed = True
        return super().resume()

    def check_unchanged(self) -> None:
        """Refuse to resume if an algorithm's version, or the instance of a finished row, has changed.

        So a family may be mended where it failed.
        """
        run = f"scan {self.folder.name!r}"
        for stored, algorithm in zip(self.settings.algorithms, self.algorithms, strict=True):
            check_versions({"algorithm": stored.code}, {"algorithm": algorithm.code}, run)
        if not (family := self.subject.own_family):
            return
        defaults = self.settings.grid.defaults
        checked = set()
        if [parameter.name for parameter in family.parameters] != list(defaults):
            raise EditedError("family", run, "it has other parameters")
        for (number, draw), evaluation in read_evaluations(self.folder)[0].items():
            values = self.rows[number].parameters | self.rows[number].draws[draw].seeds
            own = {name: values[name] for name in defaults}
            if evaluation.result is None or (where := values_text(own)) in checked:
                continue
            checked.add(where)
            try:
                digest = self.scanned.digest_of(self.scanned.member(own)[0])
            except InputError as error:
                raise EditedError("family", run, f"{where} cannot be built again ({error})") from error
            if digest != evaluation.digest:
                raise EditedError("family", run, f"{where} is now another instance")

    def carry_on(self) -> ScanResult:
        work = Filling(self.folder, self.rows, self.scanned, self.progress)
        here = not has_cluster(self.address)
        cores = min(self.workers or self.settings.workers or usable_cpus(), usable_cpus()) if here else 1
        if here and not self._may_have_crashed(work):
            work.threads = cores
            dispatch(work, WhileQuicker(self.stop, work, cores), self.stop, self.progress)
        if work.pending and not self.stop.is_set():
            work.threads = math.ceil(cores / len(work.pending))
            self.run_on_workers(work, [algorithm.function for algorithm in self.algorithms])
        result = ScanResult.read(self.folder, self.settings)
        self.close(finished=not result.interrupted)
        return result

    def _may_have_crashed(self, work: Filling) -> bool:
        """Whether what is left may have ended a process before. In a worker, that costs only its own row."""
        unexplained = (key not in work.ended or work.ended[key].fault == "worker" for key in work.pending)
        return self.resumed and any(unexplained)

    def _stored_instance(self) -> Instance:
        instance = from_data(read_json(self.folder / START))
        if instance_digest(instance, any_online(self.algorithms)) != self.settings.digest:
            raise InputError(
                f"{self.folder / START} is damaged: it is not the instance that the scan began with"
            )
        return instance
