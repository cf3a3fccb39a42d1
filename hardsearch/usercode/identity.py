"""Which version of a user's function this is, by its answers to fixed questions.

The questions come in *rounds*, the smallest first. A function's *code* is a digest of the whole and then one
of each round, joined by dashes. A round that takes too long is left out with those after it, and then the
function's text stands in for them. Formats 1 and 2 hold no code, or a digest of the text, which has no dash.

Codes are stored, and are part of an entry's id, so the questions and their digests must never change.
"""

import hashlib
import io
import math
import threading
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import redirect_stdout, suppress
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from hardsearch.time_limit import UserCall, in_time
from hardsearch.time_limit.attempts import WAITING
from hardsearch.usercode.parameters import setting_text
from hardsearch.usercode.spelling import spelling_of

Round = Callable[[Any], str | None]
"""Puts its questions to a function. It gives a digest of the answers, or None if the function had none."""

SHORT = 8  # the digits of the whole, by which a version is known in print
OLD = "old-"
SECONDS = 0.5  # for a round, which takes an ordinary function a few thousandths

_asking = threading.RLock()  # as the standard output and the filters of warnings are the whole process's
_slow: WeakKeyDictionary[Any, int] = WeakKeyDictionary()  # the rounds that a slow function gets through


def identify(
    function: object, rounds: Sequence[Round], options: tuple[object, ...] = (), patience: int = 1
) -> str:
    """The function's code, as it answers now. `options` are whatever else decides what it does.

    A round may take `patience` times the usual time.
    """
    with (
        _asking,
        redirect_stdout(io.StringIO()),
        warnings.catch_warnings(action="ignore"),
        np.errstate(all="ignore"),
    ):
        answers = _answers(function, rounds, patience * SECONDS)
    if not any(answers):
        answers = []
    parts = [digest(options, one)[:6] for one in answers]
    text = spelling_of(function) if len(answers) < len(rounds) else None
    return "-".join([digest(options, answers, text)[:SHORT], *(parts or [""])])


def _answers(function: object, rounds: Sequence[Round], seconds: float) -> list[str | None]:
    with suppress(TypeError):  # not every callable can be a key
        rounds = rounds[: _slow.get(function)]
    answers: list[str | None] = []
    name = getattr(function, "__name__", "function")
    call = UserCall(f"your {name}", "on the questions that tell its version", spare=WAITING * seconds)
    for ask in [*rounds[:1], *rounds]:
        if (answered := call.run(in_time, lambda: [ask(function)], seconds)) is None:  # noqa: B023
            with suppress(TypeError):
                _slow[function] = max(0, len(answers) - 1)
            break
        answers += answered
    # The first round is asked twice. Answers that do not repeat say nothing of the function.
    return answers[1:] if answers[:1] == answers[1:2] else []


def is_by_answers(code: str | None) -> bool:
    """Whether this is a code as `identify` makes them, and not one of an older format."""
    return "-" in (code or "")


def answers_alike(first: str, second: str) -> bool:
    """Whether two codes agree on all the rounds that both have, as on a faster and a slower machine."""
    shared = [(a, b) for a, b in zip(first.split("-")[1:], second.split("-")[1:], strict=False) if a and b]
    return first == second or (bool(shared) and all(a == b for a, b in shared))


def with_version(name: str, code: str | None, setting: Mapping[str, object] | None = None) -> str:
    """A name as it is printed. A digest of text is marked, as no function has that for its version now.

    >>> with_version("user-mine", "0123abcd-456789"), with_version("mrg", None)
    ('user-mine@0123abcd', 'mrg')
    >>> with_version("user-mine", "0123abcd456789ef")
    'user-mine@old-0123abcd'
    >>> with_version("user-mine", "0123abcd-456789", {"a": 0.8})
    'user-mine@0123abcd (a=0.8)'
    """
    if not code:
        return name
    values = f" ({setting_text(setting)})" * bool(setting)
    return f"{name}@{'' if is_by_answers(code) else OLD}{code[:SHORT]}{values}"


def answers_to(function: Callable[..., object], *arguments: Iterable[object]) -> list[Any]:
    """As `map`, with None where the function raises. Which error it is may depend on a library's version."""
    answers: list[Any] = []
    rest = map(function, *arguments)
    while True:
        try:
            answers.extend(rest)
        except (Exception, SystemExit):
            answers.append(None)
        else:
            return answers


def rounded(values: NDArray[np.float64], bits: int) -> NDArray[np.float64]:
    """To so many significant bits. The steps lie at no round numbers, where a last bit would tip many."""
    with np.errstate(all="ignore"):
        mantissas, exponents = np.frexp(values)
        near = np.ldexp(np.floor(np.ldexp(mantissas, bits) + 0.381966), exponents - bits)
    return np.where(np.isnan(near), math.nan, near + 0.0)


def digest(*parts: object) -> str:
    """Of arrays of numbers, and of plain values."""
    data = [np.asarray(p, "<f8").tobytes() if isinstance(p, np.ndarray) else repr(p).encode() for p in parts]
    return hashlib.sha256(b"".join(b"%d:%s" % (len(one), one) for one in data)).hexdigest()[:16]
