"""Checks on an edge list's labels, for the slips that turn one vertex into two or a remark into an edge.

`7.0` beside `7` is one vertex, and so are two spellings of an accent or a space. `07` beside `7`, and `Ann`
beside `ann`, are two, with a note.
"""

import re
import unicodedata
from decimal import Decimal

import numpy as np

from hardsearch.formats.assembly import Listed
from hardsearch.formats.escaping import counted
from hardsearch.formats.text.cells import cells_of
from hardsearch.formats.text.decoding import fault, shown
from hardsearch.formats.text.table import Table

_WHOLE = re.compile(r"-?\d{1,30}([.,]0+)?|\d(\.\d{1,30}[eE]\+?|[eE]\+)\d\d?")
_MISSING = re.compile(r"na|n/a|nan|-?inf|null|none|-|\?|#N/A|#[A-Z/0]+[!?]", re.IGNORECASE)
_UNSEEN = re.compile("[\xad\u200b-\u200f\ufeff]|\x1b\\[[\\d;]*m")  # with a terminal's colour codes


def tidy_labels(labels: list[str], listed: Listed, notes: list[str]) -> list[str]:
    """The labels, with two spellings of one vertex made one. `listed` is renumbered to match."""
    words = [v for v, label in enumerate(labels) if not _WHOLE.fullmatch(label)]
    if words and len(words) <= 2 and len(labels) > 2 * len(words):
        line = listed.lines[np.equal([listed.tails, listed.heads], words[0]).any(axis=0).argmax()]
        if _MISSING.fullmatch(labels[words[0]]):
            raise fault(line, f"{shown(labels[words[0]])} stands where a vertex is missing")
        notes.append(f"{shown(labels[words[0]])} (line {line}) is a vertex, though the others are numbers")
    labels = _respelled(labels, list(map(_as_text if words else _as_whole, labels)), listed, notes)
    seen: dict[str, str] = {}
    for label in labels:
        key = _UNSEEN.sub("", unicodedata.normalize("NFKC", label).casefold()).strip(" .").lstrip("0")
        if seen.setdefault(key, label) != label:
            notes.append(f"labels that look alike are different vertices: {shown(seen[key])}, {shown(label)}")
            break
    return labels


def check_comments(table: Table, labels: list[str], start: int, width: int, notes: list[str]) -> None:
    """Stop at a comment that may as well be an edge from a vertex such as #python."""
    if table.cut:
        notes.append(f"cut a comment from {counted(len(table.cut), 'row')} (line {min(table.cut)})")
    known = set(labels)
    numbered = all(map(_WHOLE.fullmatch, labels))
    like_edges = []
    for line, comment in table.comments.items():
        cells = cells_of(comment, table.delimiter)
        if len(cells) != width or width < 2 or not cells[0].strip(table.marks) or comment[1].isspace():
            continue
        if _MISSING.fullmatch(cells[0]) and not table.sure_of_comments:
            raise fault(line, f"the spreadsheet's error {shown(cells[0])} stands where a vertex is missing")
        tagged = cells[0] in known or cells[1] in known or (line > start and cells[1][:1] == comment[0])
        if tagged and not numbered and not table.sure_of_comments:
            raise fault(line, f"{shown(comment)} may be a comment or an edge", "--comments '#%'|none")
        if tagged or line > start:
            like_edges.append(line)
    if like_edges:
        what = counted(len(like_edges), "comment")
        notes.append(f"skipped {what} shaped like an edge (line {like_edges[0]}; see --comments)")


def _as_text(label: str) -> str:
    """One spelling of accents and of spaces, which no editor shows apart."""
    return unicodedata.normalize("NFC", label).replace("\xa0", " ")


def _as_whole(label: str) -> str:
    """7 for 7.0 or 7e0, as a table of floats writes it. 07 may be another vertex, and stays."""
    if label.isascii() and label.lstrip("-").isdigit():
        return label
    value = Decimal(label.replace(",", "."))
    return str(int(value)) if value == int(value) else label


def _respelled(labels: list[str], spellings: list[str], listed: Listed, notes: list[str]) -> list[str]:
    if spellings == labels:
        return labels
    index: dict[str, int] = {}
    numbers = np.array([index.setdefault(spelling, len(index)) for spelling in spellings])
    for ends in np.asarray(listed.tails), np.asarray(listed.heads):
        ends[:] = numbers[ends]
    old, new = next(pair for pair in zip(labels, spellings, strict=True) if pair[0] != pair[1])
    notes.append(f"labels such as {old[:60]!a} were read as {new[:60]!a}")
    return list(index)
