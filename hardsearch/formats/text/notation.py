"""Edges as programs print them and people type them: `(0, 1)`, a whole list of those, or `a -> b`."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain

from hardsearch.formats.advice import Remedy
from hardsearch.formats.text.cells import (
    JSON_STRING,
    SPACE,
    TUPLE,
    QuoteError,
    Row,
    attributes_of,
    masked,
    split,
)
from hardsearch.formats.text.decoding import fault, shown
from hardsearch.formats.text.values import NUMBER

_Lines = Iterable[tuple[int, str]]

_MAX_DEPTH = 8
_BITS = {"False": "0", "True": "1"}
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
WRAPPER = re.compile(
    r"\s*(?:\w+\s*=\s*)?(?:\w*Edge\w*(?:View|List)|(?:np\.)?(?:array|matrix)|frozenset)?(?=[(\[{])"
)
NUMPY = re.compile(r"np\.(?!array|matrix)\w+\(([^()]*)\)|(?:^|,)\s*dtype=[\w'<]+(?=\))")
_TOKEN = re.compile(
    r"""(?P<attributes>\{\}|\{\s*['"]\w+['"]:[^{}]*\})|(?P<open>[(\[{])|(?P<close>[)\]}])|(?P<comma>[,;])"""
    rf"""|(?P<comment>[#%].*)|(?P<quoted>{JSON_STRING}|'[^']*')|(?P<bare>[^\s,;()\[\]{{}}]+)"""
)
_LABEL = rf"(?:{TUPLE}|\[[^\[\]]*\])"
_TWO_LABELS = re.compile(rf"\s*{_LABEL}[\s,;|<>=\u2192-]++(?:{_LABEL}(?!\s*,?\s*[(\[\]]|\s*,\s*$)|[\w\"']).*")
_ARROW = re.compile(r"<?(?:-{1,2}|=)>|--+|[\u2192\u2194]|(?<=\s)[-\u2013\u2014](?=\s)")


@dataclass
class _Group:
    line: int
    bracket: str
    items: list["_Group | str"] = field(default_factory=list)
    attributes: dict[str, str] | None = None
    commas: int = 0

    def __str__(self) -> str:
        return f"({', '.join(map(str, self.items))})"


def in_brackets(lines: list[str]) -> bool:
    """Whether brackets enclose the edges. In `(0, 0) (0, 1)` on each line they enclose the labels."""
    if sum(bool(_TWO_LABELS.fullmatch(line)) for line in lines) > max(len(lines) / 2, 1):
        return False
    if re.match(r"\s*(\w+\s*=\s*)?((np\.)?(array|matrix)\()?(\[\s*[(\[{]|\[\s*$)", lines[0]):
        return True
    whole = (WRAPPER.match(line) and re.search(r"[)\]}][\s,;]*([#%].*)?$", line) for line in lines)
    pairs = (re.search(r"[(\[{][^()\[\]{}]*[,\s]", NUMPY.sub(r"\1", line[:1000])) for line in lines)
    return sum(bool(a and b) for a, b in zip(whole, pairs, strict=True)) >= len(lines) / 2


def bracketed_rows(lines: _Lines, many: bool | None = None) -> list[list[Row]]:
    """The rows of each graph. Lines above the first bracket are titles, and come as rows of one cell."""
    rest = iter(lines)
    titles = []
    for number, line in rest:
        if WRAPPER.match(line):
            break
        if re.search(r",|\d\W+\d", line):
            raise fault(number, f"the edges are in brackets, and {shown(line)} is not")
        titles.append(Row(number, [line.strip()]))
    items = _groups(chain([(number, line)], rest))
    while len(items) == 1 and items[0].items and _holds_groups(items[0]):
        items = _inside(items[0])
    # Two pairs in brackets are one edge between labels such as (0, 1), unless other brackets hold more.
    if all(map(_holds_groups, items)) and any(_is_graph(i) or (many and i.bracket == "[") for i in items):
        return [_rows(_inside(_unwrapped(graph))) for graph in items]
    return [titles + _rows(items)]


def _holds_groups(group: _Group) -> bool:
    return not group.items or isinstance(group.items[0], _Group)


def _inside(group: _Group) -> list[_Group]:
    return [item if isinstance(item, _Group) else _Group(group.line, "(", [item]) for item in group.items]


def _unwrapped(group: _Group) -> _Group:
    """What the round brackets of a call such as frozenset({0, 1}) hold."""
    called = group.bracket == "(" and len(group.items) == 1
    return group.items[0] if called and isinstance(group.items[0], _Group) else group


def _is_graph(group: _Group) -> bool:
    items = _unwrapped(group).items
    return len(items) != 2 and all(isinstance(item, _Group) for item in items)


def _rows(edges: list[_Group]) -> list[Row]:
    rows = []
    for edge in map(_unwrapped, edges):
        if len(edge.items) < 2 or any(isinstance(item, _Group) for item in edge.items[2:]):
            raise fault(edge.line, f"expected an edge such as (0, 1) or (0, 1, 2.5), not {shown(str(edge))}")
        rows.append(Row(edge.line, list(map(str, edge.items)), edge.attributes))
    if all(cell in _BITS for row in rows for cell in row.cells):  # a matrix of booleans
        return [Row(row.line, [_BITS[cell] for cell in row.cells]) for row in rows]
    return rows


def _groups(lines: _Lines) -> list[_Group]:
    """The outermost brackets, with all that they hold."""
    found: list[_Group] = []
    stack: list[_Group] = []
    for number, line in lines:
        if not stack and (wrapper := WRAPPER.match(line)):
            line = line[wrapper.end() :]
        for token in _TOKEN.finditer(NUMPY.sub(r"\1", line)):
            token_type = token.lastgroup
            text = token[0]
            if token_type == "comment" or (token_type == "comma" and not stack):
                continue
            if token_type == "open" and len(stack) < _MAX_DEPTH:
                group = _Group(number, text)
                (stack[-1].items if stack else found).append(group)
                stack.append(group)
            elif token_type == "close" and stack and text == _CLOSERS[stack[-1].bracket]:
                _check_commas(stack.pop())
            elif token_type == "attributes" and found:
                (stack or found)[-1].attributes = attributes_of(text)
            elif token_type == "comma":
                stack[-1].commas += 1
            elif token_type in ("quoted", "bare") and stack:
                stack[-1].items.append(split(text, SPACE)[0] if token_type == "quoted" else text)
            else:
                raise fault(number, f"the edges are in brackets, and {shown(text)} does not fit there")
    if stack:
        raise fault(stack[-1].line, "a bracket does not close: the file may be cut short")
    return found


def _check_commas(group: _Group) -> None:
    if group.commas and len(group.items) > group.commas + 1 and not isinstance(group.items[0], _Group):
        raise fault(group.line, "a comma is missing in the brackets, or a label with spaces needs quotes")


def has_arrows(lines: list[str]) -> bool:
    """Whether most lines are `a -> b`, and not cells of which one holds an arrow or a dash."""

    def fits(line: str) -> bool:
        line = masked(line).strip()
        if (arrow := _ARROW.search(line)) is None:
            return False
        left, right = line[: arrow.start()].strip(), line[arrow.end() :].strip(" \t;,")
        if ">" not in arrow[0] and f" {arrow[0]} " not in line and len(line.split()) > 1:
            return False  # as in `a--b c`
        outside = left if ">" in arrow[0] else left + right
        return bool(left and right) and not re.search(r"[,;\t|]", outside)

    return sum(map(fits, lines)) > len(lines) / 2


def arrow_rows(lines: _Lines) -> Iterator[Row]:
    rows = [(number, line, [_words(number, end) for end in _ends(line)]) for number, line in lines]
    # Words after the arrow are one label only where some before an arrow are of their sort.
    sorts = {bool(NUMBER.fullmatch(ends[0][-1])) for _, _, ends in rows if len(ends) == 2 and ends[0][1:]}
    for number, line, ends in rows:
        if len(ends) == 1:
            yield Row(number, [line.strip()])
            continue
        if len(ends) > 2 or not all(ends):
            raise fault(number, f"expected one arrow between two vertices, not {shown(line)}")
        valued = bool(NUMBER.fullmatch(ends[1][-1]))
        listing = re.search(r"[,:\[]", " ".join(ends[1]))
        if (len(ends[1]) > 1 and (valued not in sorts or listing)) or re.fullmatch(r"\w+(,\w+)+", ends[1][0]):
            plain = valued and len(ends[0]) == 1 and len(line.split()) == 4
            remedies = [Remedy("--columns 1,3,4", "if the number is the edge's value")] if plain else []
            cause = f"more than one vertex may follow the arrow in {shown(line)}"
            raise fault(number, cause, *remedies, mend="write one edge a line and quote labels with spaces")
        yield Row(number, [" ".join(end) for end in ends])


def _ends(line: str) -> list[str]:
    cuts = [0, *(place for arrow in _ARROW.finditer(masked(line)) for place in arrow.span()), len(line)]
    return [line[start:end] for start, end in zip(cuts[::2], cuts[1::2], strict=True)]


def _words(number: int, end: str) -> list[str]:
    try:
        return split(re.sub(r"\s[#%]\s.*", "", end).strip(" \t;,"), SPACE)
    except QuoteError:
        raise fault(number, f"a quote does not close in {shown(end)}", "--delimiter space") from None
