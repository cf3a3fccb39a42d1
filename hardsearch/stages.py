"""Reporting the phase that a long command is in, from any depth, to whatever displays its progress."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str], object]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def reach(phase: str) -> None:
    """Report that a phase has begun, such as "proving its limit". A display shows it if it takes long."""
    if listener := _listener.get():
        listener(phase)


@contextmanager
def following(listener: Listener) -> Iterator[None]:
    """Inside the `with` statement, tell the listener of each phase that the work reaches."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
