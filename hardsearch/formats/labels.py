"""Checks on an edge list's labels, for the slips that turn one vertex into two or a remark into an edge."""

import re
import unicodedata
from decimal import Decimal

import numpy as np

from hardsearch.formats.assembly import Listed, counted
from hardsearch.formats.cells import QuoteError, split
from hardsearch.formats.decoding import fault, shown
from hardsearch.formats.table import Table

_WHOLE = re.compile(r"-?\d{1,30}([.,]0+)?|\d\.\d{1,30}[eE]\+?\d\d?", re.ASCII)
_MISSING = {"na", "n/a", "#n/a", "nan", "null", "none", "-", "?"}


def tidy_labels(labels: list[str], listed: Listed, notes: list[str]) -> list[str]:
    """The labels with 7.0 taken for 7, as a table of floats writes it. `listed` is renumbered to match."""
    words = [v for v, label in enumerate(labels) if not _WHOLE.fullmatch(label)]
    if words and len(words) <= 2 and len(labels) > 2 * len(words):
        line = _first_line(listed, words[0])
        if labels[words[0]].lower() in _MISSING:
            raise fault(line, f"{shown(labels[words[0]])} stands where a vertex is missing")
        notes.append(f"{shown(labels[words[0]])} (line {line}) is a vertex, though the others are numbers")
    if not words and any("." in label or "," in label for label in labels):
        labels = _merge([_as_whole(label) for label in labels], listed, notes) or labels
    seen: dict[str, str] = {}
    for label in labels:
        key = unicodedata.normalize("NFKC", label).casefold().strip().replace("\u200b", "").lstrip("0")
        if seen.setdefault(key, label) != label:
            notes.append(f"labels that look alike are different vertices: {shown(seen[key])}, {shown(label)}")
            break
    return labels


def check_comments(table: Table, labels: list[str], start: int, width: int, notes: list[str]) -> None:
    """Stop at a comment that may as well be an edge from a vertex such as #python."""
    if table.cut:
        notes.append(
            f"cut a comment from the end of {counted(len(table.cut), 'row')} (line {min(table.cut)})"
        )
    known, numbered = set(labels), all(map(_WHOLE.fullmatch, labels))
    like_edges = []
    for line, comment in table.comments.items():
        try:
            cells = split(comment, table.delimiter)
        except QuoteError:
            continue
        if len(cells) != width or width < 2 or not cells[0].strip(table.marks) or comment[1].isspace():
            continue
        tagged = cells[0] in known or cells[1] in known or (line > start and cells[1][:1] == comment[0])
        if tagged and not numbered and not table.sure_of_comments:
            raise fault(line, f"{shown(comment)} may be a comment or an edge: give --comments '#%'|none")
        if tagged or line > start:
            like_edges.append(line)
    if like_edges:
        what = counted(len(like_edges), "comment")
        notes.append(f"skipped {what} shaped like an edge (line {like_edges[0]}; see --comments)")


def _first_line(listed: Listed, vertex: int) -> int:
    return int(
        listed.lines[((np.asarray(listed.tails) == vertex) | (np.asarray(listed.heads) == vertex)).argmax()]
    )


def _as_whole(label: str) -> str | None:
    if label.lstrip("-").isdigit():
        return label
    value = Decimal(label.replace(",", "."))
    return str(int(value)) if value == int(value) else None


def _merge(labels: list[str | None], listed: Listed, notes: list[str]) -> list[str] | None:
    if None in labels:
        return None
    index: dict[str, int] = {}
    numbers = np.array([index.setdefault(str(label), len(index)) for label in labels])
    for ends in np.asarray(listed.tails), np.asarray(listed.heads):
        ends[:] = numbers[ends]
    notes.append("labels such as 7.0 were read as whole numbers")
    return list(index)
