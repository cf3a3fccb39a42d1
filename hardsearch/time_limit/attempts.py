"""A limit on the time of a call to the user's code, which may be put a question that it was not meant for."""

import gc
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import takewhile
from traceback import walk_stack
from types import FrameType
from typing import TypeVar

from hardsearch.time_limit.interrupting import LOADING_SECONDS, TICK, is_loading, raise_in

T = TypeVar("T")

WAITING = 10  # times the limit, which code may take by the wall clock: it may sleep, or share its core


class _OutOfTime(BaseException):
    """Not an Exception, so that the user's handlers let it through."""


def in_time(call: Callable[[], T], seconds: float) -> T | None:
    """What it returns, or None if it had to be stopped after so many seconds of the processor."""
    start = time.monotonic()
    clock = _own_clock()
    ticks, stopped, running = 0, False, True
    last = used = clock()

    def is_late(frame: FrameType | None) -> bool:
        nonlocal ticks, stopped, last, used
        now = clock()
        if _is_loading(frame, caller) and time.monotonic() < start + LOADING_SECONDS:
            used += now - last
        else:
            ticks += 1
            stopped = running and (stopped or now - used > seconds or ticks * TICK > WAITING * seconds)
        last = now
        return stopped and running

    caller = sys._getframe()
    has_alarm = hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()
    with _not_collecting(), (_by_alarm if has_alarm else _by_thread)(is_late):
        try:
            try:
                result = call()
            finally:
                running = False
        except _OutOfTime:
            return None
    return None if stopped else result


def _own_clock() -> Callable[[], float]:
    """This thread's time on the processor, which any thread may read."""
    if not hasattr(time, "pthread_getcpuclockid"):
        return time.process_time
    return partial(time.clock_gettime, time.pthread_getcpuclockid(threading.get_ident()))


@contextmanager
def _not_collecting() -> Iterator[None]:
    """In a large program the garbage collector can take seconds, which are not the call's."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _is_loading(frame: FrameType | None, caller: FrameType) -> bool:
    frames = (inner for inner, _ in walk_stack(frame)) if frame else ()
    return is_loading(takewhile(lambda inner: inner is not caller, frames))


@contextmanager
def _by_alarm(is_late: Callable[[FrameType | None], bool]) -> Iterator[None]:
    """A signal also ends a sleep, and arithmetic on huge integers. The program's own alarm is put back."""

    def handle(_number: int, frame: FrameType | None) -> None:
        if is_late(frame):
            raise _OutOfTime

    start = time.monotonic()
    handler = signal.signal(signal.SIGALRM, handle)
    left, interval = signal.setitimer(signal.ITIMER_REAL, TICK, TICK)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, handler or signal.SIG_DFL)
        if left:
            signal.setitimer(signal.ITIMER_REAL, max(left - (time.monotonic() - start), 1e-3), interval)


@contextmanager
def _by_thread(is_late: Callable[[FrameType | None], bool]) -> Iterator[None]:
    """Only the main thread gets signals. Any other is sent the exception by a thread that watches it."""
    watched = threading.get_ident()
    done = threading.Event()

    def watch() -> None:
        while not done.wait(TICK):
            if is_late(sys._current_frames().get(watched)):
                raise_in(watched, _OutOfTime)

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        done.set()
        watcher.join()
