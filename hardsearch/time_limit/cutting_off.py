"""A deadline for work that can be done without, however slow or stuck the user's code is."""

from collections.abc import Iterator
from contextlib import contextmanager

from hardsearch.time_limit.calls import NOTICEABLE
from hardsearch.time_limit.limits import StuckError, current, limited


@contextmanager
def cut_off(deadline: float) -> Iterator[None]:
    """Leave the `with` body if the user's code is running at this `time.monotonic`, or is called after it."""
    try:
        with limited(deadline=deadline, patience=0):
            yield
    except StuckError as error:
        mention(error)


def mention(error: StuckError) -> None:
    """Tell the user of a call that was stopped, unless it had only just begun."""
    if (limit := current.get()) and limit.say and error.seconds >= NOTICEABLE:
        limit.say(str(error))
