"""When a call of the user's code has taken too long.

No length of time shows that a call will never return. So a call is stopped only if nobody can wait for it any
longer, because the time is up or a signal has come, and it has also lasted far longer than calls do. Until
then it is only named.
"""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from functools import partial
from threading import Event
from typing import TypedDict, Unpack

from hardsearch.errors import HardsearchError
from hardsearch.time_limit.interrupting import wakeable

PATIENCE = 10.0  # seconds that one call may last, although the time is up
AFTER_SIGNAL = 3.0  # the same after Ctrl-C or SIGTERM
SLOWER = 4  # a call may also last this many times as long as the longest one that has returned


class StuckError(HardsearchError):
    """A call of the user's code was stopped after so many `seconds`, on this `instance` if that is known.

    It is no InputError, as those are often passed over in order to try another method.
    """

    def __init__(self, message: str, seconds: float = 0.0, instance: object = None) -> None:
        super().__init__(message)
        self.seconds, self.instance = seconds, instance


class Stopped(BaseException):
    """A StuckError on its way to `limited`. It is not an Exception, so that all handlers let it through."""

    def __init__(self, error: StuckError) -> None:
        self.error = error


@dataclass
class Longest:
    """The duration of the longest call that has returned."""

    seconds: float = 0.0


@dataclass(frozen=True)
class Limit:
    """A call is stopped once it has lasted `patience` seconds and the `deadline` on `time.monotonic` has
    passed, or `after_stop` seconds and `stop` is set. With 0 for either, no call even begins.

    `say` is told of a call that lasts long, from another thread. `named` replaces how long that is.
    """

    deadline: float = math.inf
    patience: float = PATIENCE
    stop: Event | None = None
    after_stop: float = AFTER_SIGNAL
    say: Callable[[str], object] | None = None
    named: float | None = None
    abandoned: Event | None = None
    longest: Longest = field(default_factory=Longest)

    def allowed(self) -> float:
        """How long a call may have lasted by now."""
        if self.abandoned and self.abandoned.is_set():
            return 0.0
        allowed = self.lengthened(self.patience) if time.monotonic() >= self.deadline else math.inf
        if self.stop and self.stop.is_set():
            return min(allowed, self.lengthened(self.after_stop))
        return allowed

    def lengthened(self, seconds: float) -> float:
        """For code that has been seen to be slow."""
        return seconds and max(seconds, SLOWER * self.longest.seconds)


class Changes(TypedDict, total=False):
    deadline: float
    patience: float
    stop: Event
    after_stop: float
    say: Callable[[str], object]
    named: float


current: ContextVar[Limit | None] = ContextVar("limit", default=None)


@contextmanager
def limited(**changes: Unpack[Changes]) -> Iterator[None]:
    """Put the `with` body's calls under a `Limit`, which is that of an enclosing one but for these fields.

    If a call is stopped, the body ends with a StuckError.
    """
    token = current.set(replace(current.get() or Limit(), **changes))
    try:
        with wakeable():
            yield
    except Stopped as stopped:
        raise stopped.error from None
    finally:
        current.reset(token)


def for_helpers(abandoned: Event) -> Callable[[], object]:
    """What each thread of a pool runs first, to come under this thread's limit.

    Their calls are stopped at once when `abandoned` is set.
    """
    return partial(current.set, replace(current.get() or Limit(), abandoned=abandoned))
