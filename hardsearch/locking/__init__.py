"""Locks that hold on any shared file system, also one whose `flock` fails or covers only one host.

A lock is the system's `flock` where there is one, and always a *marker* too (`markers.py`), which needs only
an atomic rename. A marker is taken from a holder that is known to be dead, or that has been silent for a
while. The latter may only have been paused, so its writes pass through its marker, and fail once that is gone
(`files.guarded`).
"""

import errno
import fcntl
import os
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from hardsearch.files import guarded, guarding_markers, write_atomically
from hardsearch.locking.markers import Marker, Observer, home_of, seems_held

Say = Callable[[str], object]

POLL = 0.05  # seconds between two tries


class BusyError(TimeoutError):
    """Another process holds the lock, and is alive. `which` names it in brackets, if it is known."""

    def __init__(self, holder: str = "") -> None:
        self.which = holder and f" ({holder})"
        super().__init__(f"another process holds the lock{self.which}")


@contextmanager
def locked(path: Path, wait: float, say: Say = lambda _: None) -> Iterator[None]:
    """Hold the lock that this file stands for, or raise BusyError after `wait` seconds.

    Unless `wait` is 0, it waits on for as long as it takes to tell whether a silent holder is gone, and
    `say` is told of that. It guards no writes, so it is for where two holders would only waste work.
    """
    with _held(path, wait, say) as marker:
        marker.forget_ousted()
        yield


@contextmanager
def sole_writer(
    path: Path, wait: float, say: Say = lambda _: None, appended: Iterable[Path] = ()
) -> Iterator[None]:
    """As `locked`, and this thread's writes in the lock's folder raise LockLostError once the lock is lost.

    `appended` are the files there that are written in place. An ousted holder may have them open, so then
    they are replaced by copies.
    """
    with _held(path, wait, say) as marker, guarded(path.parent, marker.folder):
        if marker.follows_an_ousted_holder:
            for file in filter(Path.exists, appended):
                write_atomically(file, file.read_bytes())
            marker.forget_ousted()
        yield


def is_ours(path: Path) -> bool:
    """Whether this thread is inside `sole_writer` for this lock."""
    return any(marker.is_relative_to(home_of(path)) for marker in guarding_markers())


def is_held(path: Path) -> bool:
    """Whether some process seems to hold the lock at `path`.

    This is for display only: it neither waits nor writes, and may be wrong about another host for a minute.
    """
    with suppress(OSError), path.open("rb") as file:
        if _flock(file.fileno(), fcntl.LOCK_SH) is False:
            return True
    with suppress(OSError):
        return seems_held(path)
    return False


@contextmanager
def _held(path: Path, wait: float, say: Say) -> Iterator[Marker]:
    deadline = time.monotonic() + wait
    path.parent.mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        descriptor = _opened(path)
        stack.callback(os.close, descriptor)
        while _flock(descriptor, fcntl.LOCK_EX) is False:
            if time.monotonic() >= deadline:
                raise BusyError
            time.sleep(POLL)
        marker = Marker(path)
        observer = Observer(path, say)
        stack.callback(marker.give_up)
        while not marker.take():
            while holder := observer.holder():
                if time.monotonic() >= deadline and (observer.has_seen_life or not wait):
                    raise BusyError(holder)
                time.sleep(POLL)
        yield marker


def _opened(path: Path) -> int:
    try:
        return os.open(path, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o666)
    except PermissionError:
        if not path.exists():
            raise
    return os.open(path, os.O_RDONLY | os.O_NOFOLLOW)  # it is another user's


def _flock(descriptor: int, operation: int) -> bool | None:
    """Whether we got it. None where there is none to get, for which file systems have many errors."""
    try:
        fcntl.flock(descriptor, operation | fcntl.LOCK_NB)
    except OSError as error:
        return False if error.errno in (errno.EAGAIN, errno.EACCES) else None
    return True
