"""Which columns of an edge list hold the two ends, the weight and the probability."""

import re
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

from hardsearch.errors import InputError
from hardsearch.formats.advice import ADJLIST, Remedy
from hardsearch.formats.assembly import Values
from hardsearch.formats.options import ObjectOptions, ReadOptions
from hardsearch.formats.text.decoding import fault, shown
from hardsearch.formats.text.heading import Heading, named_ends, plain
from hardsearch.formats.text.values import as_numbers

UNNAMED = "unnamed"
Columns = tuple[tuple[int, int], dict[str, int]]  # the ends, and "weight", "probability" or UNNAMED

_MATRIX = Remedy("--input-format matrix", "for a matrix")

_MEANINGS = {
    "weight": re.compile(r"(edge)?(weights?|wt|w)"),
    "probability": re.compile(r"(edge)?(probability|probabilities|prob|pr|p|chance)"),
}
_NO_VALUE = re.compile(
    r".*(time|timestamp|date|year)|ts?|day|(edge|source|target|from|to)?(id|index|type|label|name|key)|unnamed0|"
)
_SIDES = re.compile(
    "(user|item|movie|product|customer|buyer|seller|worker|job|task|machine|student|school|course|project|"
    "author|paper|actor|doctor|hospital|driver|rider|advertiser|ad|query|agent|applicant|online|offline|"
    "left|right|row|col|column|man|men|woman|women|group|event)s?(id|index|node|vertex)?"
)


def meaning(name: str) -> str | None:
    """What a column or an attribute of this name holds, if the name says."""
    return next((what for what, regex in _MEANINGS.items() if regex.fullmatch(plain(name))), None)


def named_values(names: list[str], options: ReadOptions) -> dict[str, str]:
    """The names that hold the weight and the probability. `--values` overrules a single one."""
    found = {what: name for name in reversed(names) if (what := meaning(name))}
    if options.values == "ignore":
        return {}
    candidates = list(found.values()) or names
    if options.values and options.values not in found and len(candidates) == 1:
        return {options.values: candidates[0]}
    return found


def attribute_values(
    data: Sequence[Mapping[Any, Any]], lines: Sequence[int], options: ReadOptions, notes: list[str]
) -> dict[str, Values]:
    """The weights and probabilities among each edge's attributes. An edge without has 1, as in networkx."""
    keys = {str(key): key for key in dict.fromkeys(chain.from_iterable(data))}
    names = list(keys)
    if of_object := isinstance(options, ObjectOptions):
        names.sort(key=lambda name: (name not in _MEANINGS, name.lower() not in _MEANINGS))
    values = {}
    for what, name in named_values(names, options).items():
        if of_object and what not in (name.lower(), options.values):
            continue  # a program's `w` or `p` may be anything
        key = keys.pop(name)
        values[what] = as_numbers([attributes.get(key, 1) for attributes in data], lines, options)
        if name != what:
            notes.append(f"the edges' {shown(name)} was read as their {what} (see --values)")
        if missing := sum(key not in attributes for attributes in data):
            notes.append(f"{what} 1 was taken where an edge has none ({missing:,} of {len(data):,})")
    if keys:
        notes.append(f"ignored the edges' {shown(', '.join(keys))} (see --values)")
    return values


def names_two_kinds(names: list[str] | None, ends: tuple[int, int]) -> bool:
    """Whether the ends are called something like user and item."""
    if names is None or max(ends) >= len(names):
        return False
    first, second = (_SIDES.fullmatch(plain(names[k])) for k in ends)
    return bool(first and second and first[1] != second[1])


def choose_columns(heading: Heading, options: ReadOptions) -> Columns:
    names = heading.names or []
    if options.columns is not None:
        return _given(options, names)
    if names and len(names) < heading.width and options.values is None:
        cause = f"the row has {heading.width} cells, but the header names {len(names)}"
        raise fault(heading.start, cause, "--columns 1,2", "--columns 2,3")
    ends = named_ends(names)
    numbering = bool(len(names) > 2 and _NO_VALUE.fullmatch(plain(names[0])) and not meaning(names[2]))
    first = 1 if numbering and plain(names[0]) in ("", "id", "index", "edgeid", "unnamed0") else 0
    pair = ends or (first, first + 1)
    rest = [k for k in range(first, max(heading.width, len(names))) if k not in pair]
    open_ones = [k for k in rest if k >= len(names) or not _NO_VALUE.fullmatch(plain(names[k]))]
    if options.values == "ignore":
        return pair, {}
    if found := named_values([names[k] for k in open_ones if k < len(names)], options):
        return pair, {what: names.index(name) for what, name in found.items()}
    if options.values and len(rest) == 1:
        return pair, {UNNAMED: rest[0]}
    if len(open_ones) > 1 and (ends is None or options.values):
        cause = f"an edge list of {heading.width} columns must say which are the ends and the value"
        first_two = Remedy("--columns 1,2", "or the like (1,2,3 with a value) if each row is one edge")
        raise fault(
            heading.start,
            cause,
            first_two,
            Remedy("--columns 2,3", "after row names", last_resort=True),
            _MATRIX,
            ADJLIST,
        )
    return pair, {UNNAMED: open_ones[0]} if len(open_ones) == 1 else {}


def _given(options: ReadOptions, names: list[str]) -> Columns:
    lowered = [name.lower() for name in names]
    chosen = []
    for word in (options.columns or "").split(","):
        word = word.strip()
        if word.isdecimal() and len(word) < 10 and int(word) > 0:
            chosen.append(int(word) - 1)
        elif word.lower() in lowered:
            chosen.append(lowered.index(word.lower()))
        else:
            known = f"one of {shown(', '.join(names))}" if names else "in a header (see --header)"
            raise InputError(f"--columns: {shown(word)} is neither a number from 1 nor {known}")
    if len(chosen) not in (2, 3) or len(set(chosen)) < len(chosen):
        raise InputError("--columns takes two or three different columns, such as 1,2 or from,to,weight")
    values = {}
    if len(chosen) == 3 and options.values != "ignore":
        named = meaning(names[chosen[2]]) if chosen[2] < len(names) else None
        values[options.values or named or UNNAMED] = chosen[2]
    return (chosen[0], chosen[1]), values
