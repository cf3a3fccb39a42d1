"""A task, as a worker does it: warming up, running it under a limit on the user's code, and its report."""

from __future__ import annotations

import os
import pickle
import time
from dataclasses import dataclass
from enum import Enum
from functools import cache, cached_property, lru_cache, partial
from typing import Any, Generic, Protocol, TypeVar

from hardsearch.cluster.notes import ENDED, RUNNING, add_line
from hardsearch.cluster.warming_up import warm_up
from hardsearch.errors import FunctionError, HardsearchError, NodeError
from hardsearch.time_limit import PATIENCE, StuckError, last_resort, limited

T = TypeVar("T", covariant=True)

NOTED_AFTER = 1.0  # seconds, after which a call of the user's code is named in the worker's note
WARM_UP_SHARE = 1 / 3  # of a call's usual limit, which it gets while the run's clock stands


class Task(Protocol):
    """A worker's piece of work. It holds all that it needs, so a worker needs no file."""

    def warm_up(self) -> None:
        """Compile or load every kernel that a task of this kind may need."""
        ...

    def run(self, stretch: float, deadline: float) -> Any:
        """Do `stretch` times the usual work, and end by the `deadline` on `time.monotonic`."""
        ...


class Shared(Generic[T]):
    """What many tasks hold. It is pickled once, and unpickled once in a worker, which keeps its caches."""

    def __init__(self, value: T) -> None:
        self.value = value

    @cached_property
    def _pickled(self) -> bytes:
        from ray import cloudpickle

        return cloudpickle.dumps(self.value)

    def __reduce__(self) -> tuple[object, ...]:
        return _unpickled, (self._pickled,)


@lru_cache(maxsize=4)
def _unpickled(data: bytes) -> Shared[object]:
    return Shared(pickle.loads(data))


class Preparation(Enum):
    WARMED = "the outcome of a task that only loads kernels, which says nothing of how a node works"


@dataclass(frozen=True)
class Report:
    """What became of a task: an outcome, or else an error.

    `lost` means that its worker is gone, and `given_up` that this was no fault of the task. `stuck` means
    that the user's code did not return, so that another try would be of no use. It was at work on the
    `instance`, if that is known. A `fatal` error ends the whole run.
    """

    outcome: Any
    seconds: float = 0.0
    error: str = ""
    lost: bool = False
    given_up: bool = False
    stuck: bool = False
    instance: object = None
    fatal: bool = False


def perform(payload: bytes, stretch: float, seconds_left: float, call_seconds: float, note: int) -> Report:
    """A worker's whole job. It raises NodeError where the fault is known to be its node's.

    No call of the user's code may last over `call_seconds`. `note` is the file of `notes.open_note`.
    """
    deadline = time.monotonic() + seconds_left
    start = time.perf_counter()
    os.dup2(note, _last_words(), inheritable=False)
    try:
        with limited(deadline=0.0, patience=call_seconds, say=partial(add_line, note), named=NOTED_AFTER):
            key, task = _unpacked(payload)
            with limited(patience=min(call_seconds, max(PATIENCE, WARM_UP_SHARE * call_seconds))):
                warm_up(key, task.warm_up)
            add_line(note, RUNNING)
            start = time.perf_counter()
            outcome = task.run(stretch, max(deadline, time.monotonic() + 0.2))
        return Report(outcome, time.perf_counter() - start)
    except NodeError:
        raise
    except StuckError as error:
        return Report(None, error.seconds, str(error), stuck=True, instance=error.instance)
    except (Exception, SystemExit) as error:
        cause = str(error) if isinstance(error, HardsearchError) else f"{type(error).__name__}: {error}"
        return Report(
            None, time.perf_counter() - start, " ".join(cause.split()), fatal=isinstance(error, FunctionError)
        )


def _unpacked(payload: bytes) -> tuple[str, Task]:
    try:
        return pickle.loads(payload)
    except ImportError as error:
        raise NodeError(f"it cannot load a task: {type(error).__name__}: {error}") from error


@cache
def _last_words() -> int:
    """A file descriptor that always leads to the note, for a worker that has to end itself."""
    descriptor = os.open(os.devnull, os.O_WRONLY)
    last_resort.allow(last_resort.Output(descriptor, first_words=ENDED, early=NOTED_AFTER / 2, wording="{}"))
    return descriptor
