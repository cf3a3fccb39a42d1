"""Before Python 3.11.5, as on Debian 12, `(?:ab?c)*+` matches "a" (cpython#106052), so a file is misread.

`(?>ab?c)*+` means the same, and is right in every version.
"""

import re
from pathlib import Path

import hardsearch

_TOKEN = re.compile(r"\\.|\[(?:\\.|[^\]\\])+\]|\(\?>|\(|\)(?:[*+?]|\{[^()]*?\})\+|\)")


def possessive_groups(line):
    """How each group begins that the line repeats possessively."""
    opened = []
    for token in _TOKEN.findall(line):
        if token[0] == "(":
            opened.append(token)
        elif token[0] == ")":
            opening = opened.pop() if opened else "on another line"
            if token != ")":
                yield opening


def test_the_scan_tells_the_two_kinds_apart():
    line = r'compile(rf"(?:[(]\(?(?>a|(b))++)*+(c)*(?>d){{{n}}}+")'
    assert list(possessive_groups(line)) == ["(?>", "(", "(?>"]


def test_a_group_that_repeats_possessively_is_atomic():
    found = [
        (f"{path.name}: {line.strip()}", opening)
        for path in Path(hardsearch.__file__).parent.rglob("*.py")
        for line in path.read_text("utf-8").splitlines()
        for opening in possessive_groups(line)
    ]
    assert found and [where for where, opening in found if opening != "(?>"] == []
