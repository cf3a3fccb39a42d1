"""Checks of an evaluation's options. This module imports no compiled code."""

from numbers import Integral
from typing import get_args

from hardsearch.errors import InputError, unknown
from hardsearch.evaluation.result import Method

MAX_SAMPLES = 10**12
MAX_THREADS = 1024


def check_whole(name: str, value: object, low: int, high: int = MAX_SAMPLES) -> None:
    if not isinstance(value, Integral) or isinstance(value, bool) or not low <= int(value) <= high:
        raise InputError(f"{name} must be a whole number from {low} to {high:,}, not {value!r}")


def checked_seed(seed: int) -> int:
    check_whole("the seed", seed, 0, 2**64 - 1)
    return int(seed)


def check_options(method: Method | None, samples: int | None, seed: int, threads: int | None) -> None:
    if method is not None and method not in get_args(Method):
        raise unknown("method", method, get_args(Method))
    if samples == 0 and method != "limit":
        raise InputError("--samples must be at least 2, except that 0 beside --limit gives the limit alone")
    if samples is not None:
        check_whole("samples", samples, 0 if method == "limit" and samples == 0 else 2)
        if method == "exact":
            raise InputError("an exact evaluation takes no samples: ask for one or the other")
    if threads is not None:
        check_whole("threads", threads, 1, MAX_THREADS)
    checked_seed(seed)
