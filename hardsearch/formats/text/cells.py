"""Splitting a line into cells, with the quoting of CSV or, between spaces, that of JSON."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

SPACE = " "  # as a delimiter, any run of white space
TUPLE = r"\((?>[^()]|\((?>[^()]|\([^()]*+\))*+\))*+\)"  # one cell, whatever it holds
JSON_STRING = r'"(?>[^"\\]|\\.)*+"'
NO_ATTRIBUTES: Mapping[Any, Any] = {}

_KEPT = r"\u2018[^\u2018]*?\u2019|\xab[^\xbb]*\xbb|\u201e[^\u201c]*\u201c"  # quotes that stay in a label
_QUOTES = re.compile("[\"'\u201c(\u2018\xab\u201e]")
_ENCLOSED = re.compile(
    rf"""{TUPLE}|(?<![^\s,;|>-])(?:"(?>[^"\\]|\\.|"")*+"|"[^"]*"|'(?>[^']|'')*+'|\u201c[^\u201d]*\u201d|{_KEPT})"""
    r"(?![^\s,;|<-])"
)
_ATTRIBUTE = re.compile(r"""['"](\w+)['"]: *(?:np\.\w+\()?([^,)}]*)""")
_PLAIN_LABEL = re.compile(r"[\w.+/-]+")


class Row(NamedTuple):
    line: int
    cells: list[str]
    attributes: Mapping[Any, Any] | None = None


class QuoteError(ValueError):
    """A cell opens a double quote, and does not end where that closes."""


def attributes_of(text: str) -> dict[str, str]:
    """The entries of the dict that networkx prints with an edge."""
    return dict(_ATTRIBUTE.findall(text))


def quoted(label: str) -> str:
    """A label as one cell between spaces: as it is if plain, or else as a JSON string."""
    if _PLAIN_LABEL.fullmatch(label):
        return label
    return json.dumps(label, ensure_ascii=not label.isprintable())


def masked(line: str) -> str:
    """The line at the same length, with nothing left of what quotes and round brackets hold."""
    return _ENCLOSED.sub(lambda found: found[0][0] + "_" * (len(found[0]) - 2) + found[0][-1], line)


def split(line: str, delimiter: str, comments: str = "", keep: int = 0) -> list[str]:
    """The cells of a line, unquoted, without empty ones at the end.

    After `keep` cells, a cell that starts with one of the `comments` characters ends the line.
    """
    if _QUOTES.search(line) or (comments and any(map(line.__contains__, comments))):
        cells = _split_slowly(line, delimiter, comments, keep)
    elif delimiter == SPACE:
        return line.split()
    else:
        cells = [cell.strip() for cell in line.split(delimiter)]
    while delimiter != SPACE and cells and not cells[-1]:
        cells.pop()
    return cells


def cells_of(line: str, delimiter: str, comments: str = "") -> list[str]:
    """The cells of a line, or none if its quotes do not fit this delimiter."""
    with suppress(QuoteError):
        return split(line, delimiter, comments, keep=2)
    return []


@cache
def _cell(delimiter: str) -> re.Pattern[str]:
    d = r"\s" if delimiter == SPACE else re.escape(delimiter)
    pad = rf"[^\S{d}]*+"
    end = r"(?:\s++|\Z)" if delimiter == SPACE else rf"{pad}(?:{d}|\Z|(?=[#%]))"
    escaped = f"(?P<json>{JSON_STRING})|" if delimiter == SPACE else ""
    return re.compile(
        rf"""{pad}(?:{escaped}"(?P<csv>(?>[^"]|"")*+)"|'(?P<single>(?>[^']|'')*+)'|\u201c(?P<curly>[^\u201d]*)\u201d"""
        rf"""|(?P<whole>{TUPLE}|{_KEPT})|(?P<bare>(?!")[^{d}]*+)){end}"""
    )


def _split_slowly(line: str, delimiter: str, comments: str, keep: int) -> list[str]:
    line = line.strip() if delimiter == SPACE else line
    cells: list[str] = []
    place = 0
    while place < len(line):
        if len(cells) >= keep and line[place : place + 20].lstrip().startswith(tuple(comments)):
            break
        if (found := _cell(delimiter).match(line, place)) is None or found.lastgroup is None:
            raise QuoteError
        cells.append(_unquoted(found.lastgroup, found[found.lastgroup]))
        place = found.end()
    return cells


def _unquoted(quoting: str, text: str) -> str:
    if quoting == "json":
        with suppress(ValueError):
            return str(json.loads(text))
        return text[1:-1]
    if quoting in ("csv", "single"):
        return text.replace('""', '"') if quoting == "csv" else text.replace("''", "'")
    if quoting == "bare" and text.count('"') % 2 and re.search(r'[\s,;|]"', text):
        raise QuoteError  # the delimiter stands inside quotes that another one leads up to
    return text.strip() if quoting == "bare" else text
