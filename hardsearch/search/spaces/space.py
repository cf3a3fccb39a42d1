"""The contract between the driver, a search space and a worker."""

from dataclasses import dataclass
from typing import Any, Protocol

from hardsearch.instances import Instance
from hardsearch.search.pool import Pool
from hardsearch.search.workers import Task


@dataclass(frozen=True)
class Outcome:
    """A trial's result. Without an instance it was pruned, for its score or for the reason in `note`."""

    score: float | None
    vertices: int
    instance: Instance | None = None
    stderr: float = 0.0
    genome: dict[str, Any] | None = None
    evaluations: int = 1
    note: str = ""
    starts: tuple[str, ...] = ()


class Space(Protocol):
    """Optuna proposes values from `distributions`, after those in `first`, and `task` makes a trial of them.

    A trial gives an Outcome. Scores within `resolution` count as one find. In a space that is `repeatable`,
    the same values give the same instance, so they are never proposed twice.
    """

    name: str
    distributions: dict[str, Any]
    first: list[dict[str, Any]]
    resolution: float
    repeatable: bool

    def task(self, values: dict[str, Any], pool: Pool, seed: int) -> Task: ...
