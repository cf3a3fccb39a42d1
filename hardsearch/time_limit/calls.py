"""Calls of the user's code, and the thread that watches them for as long as there are any."""

from __future__ import annotations

import ctypes
import math
import os
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from itertools import takewhile
from pathlib import Path
from traceback import walk_stack
from types import FrameType
from typing import NamedTuple, TypeVar, TypeVarTuple

from hardsearch.time_limit import last_resort
from hardsearch.time_limit.interrupting import LOADING_SECONDS, TICK, is_loading, is_the_users, raise_in, wake
from hardsearch.time_limit.limits import PATIENCE, Limit, Stopped, StuckError, current

T = TypeVar("T")
Arguments = TypeVarTuple("Arguments")

NAMED_AFTER = 5.0  # seconds, and again each time that the call is twice as old
NOTICEABLE = 1.0  # seconds that a call must have lasted, to be named when it is interrupted
IDLE_TICKS = 20  # after which the watcher ends

# Compiled loops read this, and call `visit` whenever it has changed. It rises by 2 with each tick. It is odd
# while a call is being stopped, and then they call at every turn.
beat = ctypes.c_int64(0)

_innermost: dict[int, _Running | None] = {}  # by thread
_watched = threading.Lock()  # it is held while there is a watcher
_sending = threading.Lock()  # it is held while an exception is sent to a thread


class UserCall(NamedTuple):
    """`who` is the user's code, as in "algorithm mine", and `on` its work, as in "on a graph of 9 vertices".

    A call inside another may leave out both, and the `instance`. `detail` gives what is too slow to say in
    advance, and when it changes, the user's function counts as called anew. With `many`, the function is ours
    and calls the user's many times, so only each of those is timed. A call that has a time limit of its own
    gives that as `spare` seconds, which do not count, for it or for the calls inside it.
    """

    who: str = ""
    on: str = ""
    instance: object = None
    detail: Callable[[], str] | None = None
    many: bool = False
    spare: float = 0.0

    def around(self, function: Callable[[*Arguments], T]) -> Callable[[*Arguments], T]:
        """The function, with each of its calls made by `run`."""
        return lambda *arguments: self.run(function, *arguments)

    def run(self, function: Callable[[*Arguments], T], *arguments: *Arguments) -> T:
        """Call the function, under this thread's limit."""
        thread = threading.get_ident()
        running = _Running(self, current.get(), _innermost.get(thread))
        if running.limit and not running.limit.allowed():
            raise Stopped(running.stuck())
        try:
            try:
                _innermost[thread] = running
                _begin(running)
                result = function(*arguments)
            finally:
                _innermost[thread] = running.outer
                _end(running)
        except BaseException as error:
            if isinstance(error, KeyboardInterrupt) and running.age >= NOTICEABLE:
                running.say(f"interrupted: {running.report('had not returned after')}")
            if running.error is None:
                raise
        if running.error:  # also if a handler on the way has swallowed it, as the result is then wrong
            raise running.error from None
        return result


class _Interrupt(BaseException):
    """What the thread of a stopped call is sent."""


class _Running:
    """A call that is under way. With `many`, its `age` is that of the user's function that last visited."""

    age = loading = longest = 0.0
    named_at = NAMED_AFTER
    place = detail = ""
    error: BaseException | None = None

    def __init__(self, call: UserCall, limit: Limit | None, outer: _Running | None) -> None:
        self.call, self.limit, self.outer = call, limit, outer
        if limit and limit.named:
            self.named_at = limit.named
        self.who: str = call.who or (outer.who if outer else "your code")
        self.on: str = call.on or (outer.on if outer else "")
        self.spare: float = call.spare or (outer.spare if outer else 0.0)
        self.instance: object = call.instance if call.on or not outer else outer.instance

    def report(self, verb: str) -> str:
        details = "; ".join(filter(None, [self._details(), self.place]))
        words = self.who, f"{verb} {self.age:.0f} s", self.on, details and f"({details})"
        return " ".join(filter(None, words))

    def _details(self) -> str:
        if self.call.detail:
            return self.call.detail()
        return self.outer._details() if self.outer and not self.call.on else ""

    def stuck(self) -> StuckError:
        return StuckError(self.report("was stopped, as it had not returned after"), self.age, self.instance)

    def say(self, line: str) -> None:
        if self.limit and self.limit.say:
            with suppress(Exception):  # the watcher must outlive a display that fails
                self.limit.say(line)

    def is_late(self) -> bool:
        """Whether the call has outlasted its limit. If it is only slow, the user is told of it when that is
        due.
        """
        if self.limit is None:
            return False
        allowed = self.limit.allowed()
        if not allowed or self.age >= allowed + self.spare:
            return True
        if self.age >= self.named_at + self.spare:
            self.named_at = 2 * self.age
            self.say(self.report("has not returned after"))
        return False

    def post(self) -> None:
        """Tell the last resort of it."""
        limit = self.limit or Limit()
        spare = self.spare
        patience = limit.lengthened(max(limit.patience, PATIENCE)) + spare
        seconds = math.inf if self.call.many else max(limit.deadline - time.monotonic(), patience)
        after_signal = limit.lengthened(PATIENCE if self.call.many else limit.after_stop or TICK)
        last_resort.post(id(self), f"{self.who} does not return {self.on}", seconds, after_signal)


def _begin(running: _Running) -> None:
    if last_resort.is_armed():
        running.post()
    if _watched.acquire(blocking=False):
        threading.Thread(target=_watch, name="hardsearch watcher", daemon=True).start()


def _end(running: _Running) -> None:
    if running.error:
        with _sending:
            _set_beat(0)  # an exception that is already on its way lands here at the latest
    elif running.longest and running.limit and not running.spare and sys.exception() is None:
        running.limit.longest.seconds = max(running.limit.longest.seconds, running.longest)
    if last_resort.is_armed():
        running.outer.post() if running.outer else last_resort.clear()


def _set_beat(ticks: int) -> None:
    is_stopping = any(running and running.error for running in list(_innermost.values()))
    beat.value = (beat.value & ~1) + 2 * ticks + is_stopping


def _watch() -> None:
    idle = 0
    last = time.monotonic()
    while True:
        time.sleep(TICK)
        now = time.monotonic()
        passed, last = min(now - last, 1.0), now  # the process may have been suspended
        calls = {thread: running for thread, running in _innermost.copy().items() if running}
        _set_beat(1)
        for thread, running in calls.items():
            _look_at(thread, running, passed)
        if calls and last_resort.is_armed() and last_resort.posted() not in map(id, calls.values()):
            next(iter(calls.values())).post()  # another thread's call has ended, and taken its notice down
        elif not calls and last_resort.is_armed():
            last_resort.clear()
        idle = 0 if calls else idle + 1
        if idle > IDLE_TICKS:
            _watched.release()
            if not any(_innermost.copy().values()) or not _watched.acquire(blocking=False):
                return


def _look_at(thread: int, running: _Running, passed: float) -> None:
    frames = _frames_of_call(sys._current_frames().get(thread))
    if is_loading(frames) and not is_the_users(frames[0]) and running.loading < LOADING_SECONDS:
        running.loading += passed
        if last_resort.is_armed():
            running.post()
        return
    if running.call.many:  # our own code may be running, which is not to be interrupted
        return
    if running.call.detail and (detail := running.call.detail()) != running.detail:
        running.detail, running.age = detail, 0.0
        if last_resort.is_armed():
            running.post()
    running.age += passed
    running.longest = max(running.longest, running.age)
    if own := next(filter(is_the_users, frames), None):
        running.place = place_of(own.f_code.co_filename, own.f_lineno or own.f_code.co_firstlineno)
    if running.error or running.is_late():
        with _sending:
            running.error = running.error or Stopped(running.stuck())
            if _innermost[thread] is running:
                raise_in(thread, _Interrupt)
                wake(thread)


def _frames_of_call(frame: FrameType | None) -> list[FrameType]:
    """The innermost first."""
    frames = (inner for inner, _ in walk_stack(frame)) if frame else ()
    return list(takewhile(lambda inner: inner.f_code is not UserCall.run.__code__, frames))


def place_of(file: str, line: int) -> str:
    return f"{Path(file).name}, line {line}"


def visit(began: int, place: str) -> None:
    """A compiled function calls this from a loop at this `place`. It has run since the beat `began`.

    That lets Python handle signals too. Whatever is raised goes to `hand_over`, and ends the function.
    """
    if (running := _innermost.get(threading.get_ident())) is None:
        return
    running.place = place
    if running.call.many and not running.error:
        running.age = (beat.value - began) // 2 * TICK
        running.longest = max(running.longest, running.age)
        if running.is_late():
            raise Stopped(running.stuck())
    if running.error:
        raise running.error.with_traceback(None)


def hand_over(error: BaseException) -> None:
    """Keep an exception that cannot pass through compiled code, so that `UserCall.run` raises it."""
    if running := _innermost.get(threading.get_ident()):
        running.error = running.error or error
        _set_beat(0)


def _forget_other_threads() -> None:
    global _watched, _sending
    _watched, _sending = threading.Lock(), threading.Lock()
    _innermost.clear()


os.register_at_fork(after_in_child=_forget_other_threads)
