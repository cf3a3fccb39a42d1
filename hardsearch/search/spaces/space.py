"""The contract between the driver, a search space and a worker."""

from dataclasses import dataclass
from typing import Any, Protocol

from hardsearch.instances import Instance
from hardsearch.search.pool import Pool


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


class Task(Protocol):
    """One trial's work. It holds all that it needs, so a worker needs no file."""

    def warm_up(self) -> None:
        """Compile or load every kernel that a task of this kind may need."""
        ...

    def run(self, stretch: float, deadline: float) -> Outcome:
        """Do `stretch` times the usual work, and end by the `deadline` on `time.monotonic`."""
        ...


class Space(Protocol):
    """Optuna proposes values from `distributions`, after those in `first`, and `task` makes a trial of them.

    Scores within `resolution` count as one find. In a space that is `repeatable`, the same values give the
    same instance, so they are never proposed twice.
    """

    name: str
    distributions: dict[str, Any]
    first: list[dict[str, Any]]
    resolution: float
    repeatable: bool

    def task(self, values: dict[str, Any], pool: Pool, seed: int) -> Task: ...
