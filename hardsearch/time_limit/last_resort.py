"""Ending the process, where a call of the user's code should have been stopped and goes on.

A loop in a C library, or in a function that the user compiled, never meets an exception. It may even hold the
interpreter's lock, and then no Python runs at all. So each call posts a notice in advance, for a compiled
thread that needs no interpreter (`sentry.py`). Files are written so that a kill loses nothing.

Only the command line and Ray's workers allow this. A program that imports hardsearch is never ended.
"""

import math
import os
import signal
import struct
import threading
from itertools import count
from typing import NamedTuple

GRACE = 3.0  # seconds in which a call should have met its exception
TEXT = 1024  # bytes
# A number that changes with each notice, or 0 for none; the seconds that the call may last, without a signal
# and after one; and the length of the text that follows.
NOTICE = struct.Struct(f"4d{TEXT}s")


class Output(NamedTuple):
    """The file for the last words, which are `first_words` and then the complaint in this `wording`.

    The complaint alone is written before that too, when a call has lasted `early` seconds, and an empty
    line when that call returns.
    """

    descriptor: int = 2
    first_words: str = ""
    early: float = math.inf
    wording: str = "error: {}, and cannot be interrupted, so the command ends here"


_output = Output()
_notice_bytes = bytearray(NOTICE.size)
_numbers = count(1)
_allowed = _armed = False
_posted = 0
_advice = ""


def allow(output: Output = _output) -> None:
    global _allowed, _output
    _allowed = True
    _output = output


def advise(advice: str) -> None:
    """What to add to the last words from now on, such as how to go on."""
    global _advice
    _advice = advice


def is_armed() -> bool:
    """The thread is started when this is first asked, so a command without code of the user's has none."""
    global _allowed, _armed
    if _allowed and threading.current_thread() is threading.main_thread():
        _allowed = False
        _armed = _start()
    return _armed


def post(call: int, complaint: str, seconds: float, after_signal: float) -> None:
    global _posted
    _posted = call
    text = _output.wording.format(complaint.strip()[:400]) + _advice
    data = text.encode(errors="replace")[: TEXT - 1] + b"\n"
    NOTICE.pack_into(_notice_bytes, 0, next(_numbers), seconds + GRACE, after_signal + GRACE, len(data), data)


def posted() -> int:
    """The call whose notice is up."""
    return _posted


def clear() -> None:
    global _posted
    _posted = 0
    struct.pack_into("d", _notice_bytes, 0, 0.0)


def _start() -> bool:
    import numpy as np

    from hardsearch.time_limit.sentry import keep_watch

    if not hasattr(keep_watch, "py_func"):  # NUMBA_DISABLE_JIT is set
        return False
    signals, sink = os.pipe()
    for end in signals, sink:
        os.set_blocking(end, False)
    signal.set_wakeup_fd(sink, warn_on_full_buffer=False)  # which is written to even while no Python runs
    show_cursor = b"\x1b[?25h\n" * os.isatty(_output.descriptor)  # a live display has hidden it
    first_words = show_cursor + _output.first_words.encode()
    arguments = (
        np.frombuffer(_notice_bytes, np.float64, 4),
        np.frombuffer(_notice_bytes, np.uint8, offset=NOTICE.size - TEXT),
        np.frombuffer(first_words, np.uint8),
        np.zeros(1, np.uint8),
        signals,
        _output.descriptor,
        _output.early,
    )
    keep_watch(*arguments, 0)  # loads it now, while Python still runs
    threading.Thread(
        target=keep_watch, args=(*arguments, 2**62), name="hardsearch sentry", daemon=True
    ).start()
    return True
