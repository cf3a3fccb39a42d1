"""Adjacency lists as networkx writes them: a vertex and some of its neighbours on each line."""

import re
from collections.abc import Iterator
from dataclasses import replace

from hardsearch.formats.assembly import Listed, Reading, assemble
from hardsearch.formats.options import ReadOptions
from hardsearch.formats.text.cells import TUPLE
from hardsearch.formats.text.decoding import content_lines, fault, shown
from hardsearch.formats.text.labels import tidy_labels
from hardsearch.formats.text.table import Table

_NO_LABEL = re.compile(r"|\{.*|.*:|<?-+>?")


def read(text: str, options: ReadOptions) -> Iterator[Reading]:
    table = Table(text, replace(options, delimiter=options.delimiter or _delimiter(text)))
    index: dict[str, int] = {}
    listed = Listed()
    for line, cells, attributes in table.rows():
        if attributes is not None or any(map(_NO_LABEL.fullmatch, cells)):
            content = shown(text.split("\n", line)[line - 1])
            raise fault(line, f"expected a vertex and its neighbours and nothing else, not {content}")
        vertex, *neighbours = (index.setdefault(cell, len(index)) for cell in cells)
        for neighbour in neighbours:
            listed.add(vertex, neighbour, line)
    notes: list[str] = []
    labels = tidy_labels(list(index), listed, notes) if len(listed) else []
    yield Reading(assemble(labels, listed, options, notes), notes=tuple(notes))


def _delimiter(text: str) -> str:
    """Rows of one cell are common, so no majority is asked for."""
    for _, content in content_lines(text):
        if found := re.search(r"[\t;,]", re.sub(rf'{TUPLE}|"[^"]*"|\s[#%].*', "", content)):
            return found[0]
    return "space"
