"""What a worker does for a scan: it builds one instance, and evaluates one algorithm on it."""

import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace

from hardsearch.algorithms import Algorithm
from hardsearch.cluster.tasks import Shared
from hardsearch.errors import CheckError, HardsearchError
from hardsearch.evaluation.evaluate import evaluate_instance, usual_sampler
from hardsearch.evaluation.result import Method, Result
from hardsearch.instances import Instance
from hardsearch.instances.changes import CHANGES, changed
from hardsearch.instances.ensemble import Ensemble, Evaluable, instance_of
from hardsearch.instances.families import Family
from hardsearch.runs.subject import instance_digest
from hardsearch.scans.folder import Evaluation, Fault, Key
from hardsearch.scans.grid import Values
from hardsearch.scans.rows import Draw


def any_online(algorithms: Iterable[Algorithm]) -> bool:
    return any(algorithm.uses.online for algorithm in algorithms)


@dataclass(frozen=True)
class Scanned:
    """What all tasks of a scan share. `algorithms` are by label. It is `seeded` if a seed was given."""

    source: Family | Instance
    algorithms: dict[str, Algorithm]
    method: Method | None
    seeded: bool
    own_family: bool

    def member(self, parameters: Values) -> tuple[Evaluable, Values]:
        """The instance before it is scaled or perturbed, and the parameters that do that."""
        if not isinstance(self.source, Family):
            return self.source, parameters
        own = {parameter.name: parameter for parameter in self.source.parameters}
        # A default need not be among its parameter's choices, so the family is left to fill it in.
        values = {
            name: value
            for name, value in parameters.items()
            if name in own and str(value) != str(own[name].default)
        }
        return self.source.build(values), {k: v for k, v in parameters.items() if k not in own}

    def digest_of(self, member: Evaluable) -> str | None:
        """A digest of the instance, to notice if the user's family changes. None for a built-in family."""
        if not self.own_family:
            return None
        online = any_online(self.algorithms.values())
        return repr(member) if isinstance(member, Ensemble) else instance_digest(member, online)


@dataclass(frozen=True)
class Evaluating:
    """The task of evaluating one draw of a row. If no number of samples was given, it takes this `share` of
    the usual number.
    """

    scanned: Shared[Scanned]
    key: Key
    parameters: Values
    algorithm: str
    draw: Draw
    share: float
    threads: int = 1

    def warm_up(self) -> None:
        """Compile the kernels that the task needs, by an evaluation with next to no samples."""
        with suppress(Exception, SystemExit):  # `run` will meet the same fault, and report it
            algorithm = self.scanned.value.algorithms[self.algorithm]
            if self.scanned.value.method == "exact" or not algorithm.streams:  # which has no brief form
                algorithm.warm_up()
            else:
                brief = replace(self, draw=self.draw._replace(samples=self.draw.samples and 2), share=1e-3)
                brief._evaluate(self._build()[0])

    def run(self, stretch: float, deadline: float) -> Evaluation:
        """Build and evaluate the instance. An error is returned as the outcome, since a retry would repeat
        it.
        """
        row, draw = self.key
        try:
            start = time.perf_counter()
            instance, digest = self._build()
            building = time.perf_counter() - start
            result = self._evaluate(instance)
        except (Exception, SystemExit) as error:
            cause = str(error) if isinstance(error, HardsearchError) else f"{type(error).__name__}: {error}"
            fault: Fault = "check" if isinstance(error, CheckError) else "input"
            return Evaluation(row=row, draw=draw, error=" ".join(cause.split()), fault=fault)
        seconds = building + result.seconds + (result.finite.seconds if result.finite else 0.0)
        return Evaluation(row=row, draw=draw, result=result, digest=digest, seconds=round(seconds, 6))

    def _build(self) -> tuple[Evaluable, str | None]:
        scanned = self.scanned.value
        member, changes = scanned.member(self.parameters | self.draw.seeds)
        parsed = {name: CHANGES[name].parse(value) for name, value in changes.items()}
        return changed(instance_of(member), parsed) if parsed else member, scanned.digest_of(member)

    def _evaluate(self, instance: Evaluable) -> Result:
        scanned = self.scanned.value
        algorithm = scanned.algorithms[self.algorithm]
        return evaluate_instance(
            instance,
            algorithm,
            method=scanned.method,
            samples=self.draw.samples,
            seed=self.draw.seed,
            threads=self.threads,
            sampler=usual_sampler(instance, algorithm, scanned.seeded),
            share=self.share,
        )
