"""The compiled thread of `last_resort.py`. It calls the C library alone."""

import numpy as np
from numba import types
from numpy.typing import NDArray

from hardsearch.compiling import kernel

Bytes = NDArray[np.uint8]

STEP = 0.1  # seconds
NEWLINE = 10
SIGINT, SIGTERM = 2, 15
INTERRUPTED, FAILED = 130, 2  # exit statuses

_read = types.ExternalFunction("read", types.intp(types.intc, types.uintp, types.uintp))
_write = types.ExternalFunction("write", types.intp(types.intc, types.uintp, types.uintp))
_sleep = types.ExternalFunction("usleep", types.intc(types.uintc))
_exit = types.ExternalFunction("_exit", types.void(types.intc))


@kernel
def keep_watch(
    notice: NDArray[np.float64],
    text: Bytes,
    first_words: Bytes,
    byte: Bytes,
    signals: int,
    output: int,
    early: float,
    steps: int,
) -> None:
    """End the process once one notice has been up for too long. The numbers of signals come from a pipe.

    Time is counted in steps, so that it stands still while the process is suspended.
    """
    number, age, since_signal = 0.0, 0.0, -np.inf
    for _ in range(steps):
        _sleep(int(STEP * 1e6))
        while _read(signals, byte.ctypes.data, 1) == 1:
            if byte[0] == SIGINT or byte[0] == SIGTERM:
                since_signal = max(since_signal, 0.0)
        if notice[0] != number and age >= early and number:
            byte[0] = NEWLINE
            _write(output, byte.ctypes.data, 1)
        age = age + STEP if notice[0] == number else 0.0
        number = notice[0]
        since_signal = since_signal + STEP
        if number and age - STEP < early <= age and notice[1] < np.inf:
            _write(output, text.ctypes.data, int(notice[3]))
        if number and age and (age > notice[1] or min(age, since_signal) > notice[2]):
            _write(output, first_words.ctypes.data, len(first_words))
            _write(output, text.ctypes.data, int(notice[3]))
            _exit(INTERRUPTED if since_signal > 0 else FAILED)
