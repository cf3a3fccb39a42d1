"""Adjacency lists as networkx writes them: a vertex and some of its neighbours on each line."""

import re
from dataclasses import replace
from itertools import islice

from hardsearch.formats.advice import MISFIT, WARNING
from hardsearch.formats.assembly import Found, Listed, Reading, assemble, each_graph
from hardsearch.formats.options import ReadOptions
from hardsearch.formats.text.cells import SPACE, Row, masked
from hardsearch.formats.text.decoding import content_lines, fault, line_at, numbered_lines, shown
from hardsearch.formats.text.labels import tidy_labels
from hardsearch.formats.text.lookalikes import note_gaps
from hardsearch.formats.text.table import SAMPLE, Table
from hardsearch.formats.text.titles import Size, named_counts, title_notes
from hardsearch.formats.text.values import NUMBER

_NO_LABEL = re.compile(r"|\{.*|.*:|<?-+>?")


def read(text: str, options: ReadOptions) -> Found:
    table = Table(text, replace(options, delimiter=options.delimiter or _delimiter(text)))
    if table.notation and (found := re.search(r"(?m)^\(.*\)[ \t,;]+\(", text)):
        raise fault(line_at(text, found.start()), "brackets may hold edges or labels: quote each label")
    return each_graph(table.parts(options) if options.many_graphs else [table], lambda t: _graph(t, options))


def _graph(table: Table, options: ReadOptions) -> Reading:
    index: dict[str, int] = {}
    listed = Listed()
    rows = list(table.rows())
    above = [(row.line, " ".join(row.cells)) for row in rows[:1] if _holds_counts(row, rows[1:])]
    for line, cells, attributes in rows[len(above) if options.header else 0 :]:
        if attributes is not None or any(map(_NO_LABEL.fullmatch, cells)):
            content = shown(dict(numbered_lines(table.text))[line])
            raise fault(line, f"expected a vertex and its neighbours and nothing else, not {content}")
        vertex, *neighbours = (index.setdefault(cell, len(index)) for cell in cells)
        for neighbour in neighbours:
            listed.add(vertex, neighbour, line)
    notes: list[str] = []
    if table.delimiter == SPACE and options.delimiter is None:
        _note_spaces(table, notes)
    note_gaps(table, listed, options, notes, timed=False)
    labels = tidy_labels(list(index), listed, notes) if len(listed) else []
    graph = assemble(labels, listed, options, notes)
    if options.header:
        notes += title_notes(above, Size(graph.vertices, graph.edges, len(listed)))
    elif above and options.header is None:
        notes.append(f"{MISFIT}line {above[0][0]} was read as a list, but may hold counts (see --header)")
    return Reading(graph, notes=tuple(notes))


def _holds_counts(first: Row, others: list[Row]) -> bool:
    """Whether the first row names counts, or starts with the number of the others and is unlike them."""
    if named_counts(" ".join(first.cells))[1]:
        return not any(first.cells[0] in row.cells for row in others)
    if len(first.cells) > 4 or not all(map(str.isdecimal, first.cells)) or first.cells[0] != str(len(others)):
        return False
    heads = {row.cells[0] for row in others}
    mentions = sum(len(row.cells) - 1 for row in others)
    counts = {str(count) for count in (mentions, mentions // 2, (mentions + len(others)) // 2)}
    return first.cells[0] in heads or not counts.isdisjoint(first.cells[1:2])


def _note_spaces(table: Table, notes: list[str]) -> None:
    """Where names are split in two, a first word heads several rows, or no second word heads any."""
    rows = list(islice(table.rows(), SAMPLE))
    heads = {row.cells[0] for row in rows}
    words = [r for r in rows if r.cells[1:] and not (NUMBER.fullmatch(r.cells[0]) or SPACE in r.cells[0])]
    if words and (len(heads) < len(rows) or not any(row.cells[1] in heads for row in words)):
        cause = f"a label may hold spaces in {shown(' '.join(words[0].cells))} (line {words[0].line})"
        notes.append(f"{WARNING}{cause}, but each word was read as a vertex: quote such labels, or use tabs")


def _delimiter(text: str) -> str:
    """Rows of one cell are common, so no majority is asked for."""
    lines = [re.sub(r"\s[#%].*", "", masked(line)) for _, line in content_lines(text)]
    rows = [re.split(r"[\s;,]+", line) for line in lines[:SAMPLE]]
    in_labels = any(row[1:] for row in rows) and all("|" in word for row in rows for word in row)
    found = re.search(r"[\t;,]" if in_labels else r"[\t;,|]", "".join(lines))
    return found[0] if found else "space"
