"""Columns of numbers as people write them, and what a column without a name means."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np

from hardsearch.formats.advice import Remedy
from hardsearch.formats.assembly import Values
from hardsearch.formats.options import ReadOptions
from hardsearch.formats.text.decoding import fault, shown

NUMBER = re.compile(r"[+\u2212-]?(?:\d[\d.,'\u2019 \xa0\u202f]*|[.,]\d+)(?:[eEdD][+-]?\d+)?", re.ASCII)
ZERO = re.compile(r"[+-]?0+([.,]0*)?([eE][+-]?\d+)?")
DATE = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}([T ][\d:.]+ ?([AP]M|Z|[+-][\d:]+)?)?|\d\d?:\d\d(:\d\d)?")

_GAPS = "'\u2019 \xa0\u202f"
_SPELLINGS = {
    name: re.compile(
        rf"[+-]?(?:\d*|[1-9]\d{{0,2}}(?:[{other}{_GAPS}]\d{{3}})+)(?:[{mark}]\d*)?(?:[eEdD][+-]?\d+)?",
        re.ASCII,
    )
    for name, mark, other in (("point", ".", ","), ("comma", ",", "."))
}
_PLAIN = {"point": str.maketrans("dD", "ee", "," + _GAPS), "comma": str.maketrans("dD,", "ee.", "." + _GAPS)}
# Years, dates as yyyymmdd, and seconds, milli-, micro- and nanoseconds since 1970.
_TIMES = [(1900, 2100), (19000101, 21001231), *((3e8 * 1000**k, 4e9 * 1000**k) for k in range(4))]


def as_word(value: object) -> str:
    """An object's vertex or value as the cell of a file. A missing one is empty."""
    if isinstance(value, Integral):
        return str(int(value))
    if isinstance(value, Real | Decimal | np.bool_):
        return "" if math.isnan(value) else repr(float(value)).removesuffix(".0")
    return "" if value is None else str(value)


def as_numbers(values: Sequence[Any], lines: Sequence[int], options: ReadOptions) -> Values:
    """An attribute's values, which may be numbers or their text."""
    if set(map(type, values)) <= {int, float} and all(abs(value) < 1e300 for value in values):
        return np.array(values, dtype=np.float64)
    return parse_numbers([as_word(value).strip() for value in values], lines, options)


def parse_numbers(
    words: Sequence[str], lines: Sequence[int], options: ReadOptions, advice: str = "", delimiter: str = " "
) -> Values:
    """A column's values. One decimal mark holds for all, so one clear value settles the others."""
    distinct = dict.fromkeys(words)
    marks = [options.decimal] if options.decimal else list(_SPELLINGS)
    readings = {}
    for mark in marks:
        readings[mark] = {word: _number(word, mark) for word in distinct}
        if not any("," in word for word in distinct) and delimiter != ";":
            break
    whole = {mark: found for mark, found in readings.items() if None not in found.values()}
    if not whole:
        closest = min(readings.values(), key=lambda found: list(found.values()).count(None))
        word = next(word for word, value in closest.items() if value is None)
        cause = f"{shown(word)} is not a number like the others" if word else "the edge has no value"
        remedies: list[Remedy | str] = [] if advice else ["--values ignore"]
        raise fault(lines[words.index(word)], cause, *remedies, mend=advice or "mend it")
    if len(whole) == 2 and whole["point"] != whole["comma"]:
        word = next(word for word in distinct if whole["point"][word] != whole["comma"][word])
        if delimiter != ";" or any("." in word for word in distinct):
            cause = f"{shown(word)} may be {whole['point'][word]:g} or {whole['comma'][word]:g}"
            raise fault(lines[words.index(word)], cause, "--decimal point|comma")
        del whole["point"]  # semicolons separate columns where the comma is the decimal mark
    value = next(iter(whole.values()))
    return np.array([value[word] for word in words], dtype=np.float64)


def unnamed_values(values: Values, line: int, options: ReadOptions, notes: list[str]) -> dict[str, Values]:
    """The meaning of numbers that the file does not explain: weights, unless they look like times."""
    if options.values is not None:
        return {options.values: values}
    low = values.min()
    high = values.max()
    if any(start <= low and high <= end and (start > 1e8 or not (values % 1).any()) for start, end in _TIMES):
        raise fault(line, f"{values[0]:.0f} may be a weight or a time", "--values weight|ignore")
    other = "--values probability if they are probabilities" if low >= 0 and high <= 1 else "see --values"
    notes.append(f"the edges' numbers, from {low:g} to {high:g}, were read as weights ({other})")
    return {"weight": values}


def _number(word: str, mark: str) -> float | None:
    word = word.replace("\u2212", "-")
    with suppress(ValueError):
        if _SPELLINGS[mark].fullmatch(word) and math.isfinite(value := float(word.translate(_PLAIN[mark]))):
            return value
    return None
