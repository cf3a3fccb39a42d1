"""Raising an exception in a thread that is busy, and telling where that would do harm."""

import ctypes
import signal
import sysconfig
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import FrameType

TICK = 0.05  # seconds between two looks at the clock
LOADING_SECONDS = 120.0  # for which an import, or Numba's compiler, is left to finish
WAKING = signal.SIGURG  # which is ignored where it has no handler

_NOT_THE_USERS = (
    "<frozen",
    str(Path(__file__).parents[1]) + "/",
    *(sysconfig.get_path(name) for name in ("stdlib", "platlib", "purelib")),
)


def raise_in(thread: int, exception: type[BaseException]) -> None:
    """Raise the exception in another thread, which meets it when it next runs Python."""
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(exception))


def wake(thread: int) -> None:
    """End a sleep or a wait of the main thread, inside `wakeable`, so that it meets such an exception."""
    if thread == threading.main_thread().ident and signal.getsignal(WAKING) is _on_waking:
        signal.pthread_kill(thread, WAKING)


@contextmanager
def wakeable() -> Iterator[None]:
    """Let the signal WAKING wake the main thread, unless the program has its own handler for that signal."""
    if (
        threading.current_thread() is not threading.main_thread()
        or signal.getsignal(WAKING) != signal.SIG_DFL
    ):
        yield
        return
    signal.signal(WAKING, _on_waking)
    try:
        yield
    finally:
        signal.signal(WAKING, signal.SIG_DFL)


def _on_waking(_number: int, _frame: FrameType | None) -> None:
    """To run any Python is enough."""


def is_loading(frames: Iterable[FrameType]) -> bool:
    """Whether any of these frames is importing or compiling, which would be left broken if it were
    stopped."""
    return any(
        str(one.f_globals.get("__name__")).startswith(("importlib._bootstrap", "numba.")) for one in frames
    )


def is_the_users(frame: FrameType) -> bool:
    return not frame.f_code.co_filename.startswith(_NOT_THE_USERS)
