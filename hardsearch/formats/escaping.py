"""Users' text, made safe for the place it is written to."""

import csv
import io
import json
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal

_WIDTH = 110
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_LATEX = {
    **{char: "\\" + char for char in "#$%&_{}"},
    **{char: "{" + char + "}" for char in "[]*"},  # after \\ they would be read as its options
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': "''",
    "`": r"\`{}",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "ł": r"\l{}",
    "Ł": r"\L{}",
    "æ": r"\ae{}",
    "Æ": r"\AE{}",
    "≈": r"\ensuremath{\approx}",
    "±": r"\ensuremath{\pm}",
}
_COMBINING = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
_ACCENTS = dict(zip(_COMBINING, "`'^~=u.\"rHvc", strict=True))


def csv_cell(value: object) -> str:
    """A value as the text of a cell, for `csv.writer` to quote. No spreadsheet takes it for a formula.

    >>> csv_cell("=1+1"), csv_cell(-0.5), csv_cell(None)
    ("'=1+1", '-0.5', '')
    """
    text = "" if value is None else str(value)
    formula = text.startswith(("\t", "\r", "\n")) or text.lstrip().startswith(("=", "+", "-", "@"))
    return "'" + text if formula and not _NUMBER.fullmatch(text) else text


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    # A bare carriage return is not quoted under this line ending, and would start a new row.
    cells = ([csv_cell(value).replace("\r", "\n") for value in row] for row in rows)
    csv.writer(text, lineterminator="\n").writerows(cells)
    return text.getvalue()


def latex_text(text: str) -> str:
    """Text that plain pdfLaTeX prints as it stands. A character that its fonts lack becomes `U+4E2D`."""
    return re.sub(r"-(?=-)", "-{}", "".join(map(_latex_character, unicodedata.normalize("NFC", text))))


def _latex_character(char: str) -> str:
    if char in _LATEX:
        return _LATEX[char]
    if char.isspace():
        return " "
    if char.isascii() and char.isprintable():
        return char
    letter, *marks = list(unicodedata.normalize("NFD", char))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    return f"U+{ord(char):04X}"


def readable_json(data: object) -> str:
    """JSON with short lists and leaves on one line each, and no final newline."""
    return _laid_out(data, "")


def _laid_out(data: object, indent: str) -> str:
    if not isinstance(data, dict | list | tuple) or not data:
        return _flat(data)
    members = data.values() if isinstance(data, dict) else data
    leaf = not any(isinstance(member, dict | list | tuple) for member in members)
    inner = indent + "  "
    if isinstance(data, dict):
        if leaf and indent and len(line := _flat(data)) <= _WIDTH - len(indent):
            return line
        rows = [f"{inner}{_flat(str(key))}: {_laid_out(value, inner)}" for key, value in data.items()]
        return "{\n" + ",\n".join(rows) + f"\n{indent}}}"
    if leaf or (len(data) <= 4 and len(_flat(data)) <= _WIDTH // 2):
        return _flat(data)
    return "[\n" + ",\n".join(inner + _laid_out(member, inner) for member in data) + f"\n{indent}]"


def _flat(data: object) -> str:
    """One line of JSON, with escapes for whatever would not print."""
    text = json.dumps(data, ensure_ascii=False, allow_nan=False)
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else json.dumps(char)[1:-1] for char in text)


def whole_text(number: int) -> str:
    """A count in print. One too long to read is given to four digits, and marked as rounded.

    >>> whole_text(200_000_000), whole_text(25 * 10**40), whole_text(3**60)
    ('200,000,000', '2.5e41', '~4.239e28')
    """
    digits = len(str(number).rstrip("0"))
    if number >= 10**9 and digits <= 7:
        return f"{Decimal(number):.{digits - 1}e}".replace("e+", "e")
    return f"{number:,}" if number < 10**15 else f"~{Decimal(number):.3e}".replace("e+", "e")


def counted(count: int, thing: str, things: str = "") -> str:
    return f"1 {thing}" if count == 1 else f"{count:,} {things or thing + 's'}"
