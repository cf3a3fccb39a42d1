"""Pieces of Python source, in which users' text stays text."""

import re
import textwrap
from collections.abc import Iterable, Sequence

from hardsearch.views.scene import printable

WIDTH = 100
INDENT = "    "


def string(text: str) -> str:
    r"""A literal for the text.

    >>> print(string('a "b"\n'))
    "a \"b\"\n"
    """
    return '"' + "".join('\\"' if char == '"' else repr(char)[1:-1] for char in text) + '"'


def whole(number: int) -> str:
    """A literal for a count.

    >>> whole(4800), whole(1_200_000), whole(17 * 10**20)
    ('4800', '1_200_000', '17 * 10**20')
    """
    digits = str(number).rstrip("0")
    if (zeros := len(str(number)) - len(digits)) >= 9:
        return f"10**{zeros}" if digits == "1" else f"{whole(int(digits))} * 10**{zeros}"
    return f"{number:_}" if number >= 10_000 else str(number)


def is_number(label: str) -> bool:
    """Whether the label is what `str` makes of a whole number, and so can be written as one."""
    return bool(re.fullmatch(r"0|[1-9][0-9]{0,17}", label))


def plus(variable: str, offset: int) -> str:
    return f"{variable} {'-' if offset < 0 else '+'} {abs(offset)}" if offset else variable


def listed(opening: str, items: Iterable[str], closing: str, depth: int) -> list[str]:
    """The items between two brackets, indented so deep: on one line if they fit, and else on full lines."""
    margin = INDENT * depth
    items = list(items)
    if len(line := f"{margin}{opening}{', '.join(items)}{closing}") <= WIDTH:
        return [line]
    lines: list[str] = []
    for item in items:
        if lines and len(lines[-1]) + len(item) + 2 <= WIDTH:
            lines[-1] += f" {item},"
        else:
            lines.append(f"{margin}{INDENT}{item},")
    return [margin + opening, *lines, margin + closing]


def prose(text: str, margin: str = "", hanging: str = "") -> list[str]:
    """A paragraph of a docstring. Whatever the text holds, it cannot end the string."""
    lines = textwrap.wrap(
        printable(text),
        WIDTH - 3,
        initial_indent=margin,
        subsequent_indent=margin + hanging,
        break_on_hyphens=False,
    )
    return [re.sub(r'"(?=")', r'\\"', line.replace("\\", "\\\\")) for line in lines]


def comment(text: str, depth: int = 1) -> list[str]:
    """Lines of comment, for our own words."""
    margin = INDENT * depth + "# "
    return textwrap.wrap(text, WIDTH, initial_indent=margin, subsequent_indent=margin)


def paragraphs(*parts: Sequence[str], gap: int = 1) -> list[str]:
    """The parts that are not empty, with blank lines between them."""
    return [line for part in parts if part for line in (*[""] * gap, *part)][gap:]
