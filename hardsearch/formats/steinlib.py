"""SteinLib's STP files, and PACE's Steiner trees: `SECTION Graph`, its counts, `E u v weight`, and `END`."""

import re
from collections.abc import Iterator

from hardsearch.errors import InputError
from hardsearch.formats.assembly import (
    Listed,
    Reading,
    assemble,
    count_from_zero,
    count_in,
    numbered_labels,
)
from hardsearch.formats.attributed import DIRECTIONS, vertex_weights_note
from hardsearch.formats.dimacs import keep_numbers
from hardsearch.formats.escaping import counted
from hardsearch.formats.options import ReadOptions
from hardsearch.formats.text.decoding import fault, shown, worded_lines
from hardsearch.instances.caps import check_size


def read(text: str, options: ReadOptions) -> Iterator[Reading]:
    counts: dict[str, int] = {}
    listed = Listed()
    numbers = []
    sections = [""]
    for line, words in worded_lines(text):
        key = words[0].lower()
        if key == "section":
            sections.append(" ".join(words[1:]).lower())
        elif sections[-1] != "graph" or key in ("end", "eof"):
            continue
        elif key in ("nodes", "edges", "arcs") and len(words) == 2 and key not in counts:
            counts[key] = count_in(words[1], line)
            check_size(counts.get("nodes", 0))
        elif key in ("e", "a") and len(words) in (3, 4) and "nodes" in counts:
            tail, head = (count_in(word, line, counts["nodes"]) - 1 for word in words[1:3])
            listed.add(tail, head, line)
            numbers.append("".join(words[3:]))
        else:
            raise fault(
                line, f"expected SteinLib's counts and then `E u v weight`, not {shown(' '.join(words))}"
            )
    if "nodes" not in counts:
        raise InputError("there is no `SECTION Graph` with a line `Nodes N`, as SteinLib's format has")
    if (m := counts.get("edges", 0) + counts.get("arcs", 0)) != len(listed):
        cause = f"it declares {counted(m, 'edge')}, but lists {len(listed):,}"
        raise InputError(f"{cause}: the file is cut short, or that count needs mending")
    notes = [DIRECTIONS] if counts.get("arcs") else []
    if others := [
        name for name in dict.fromkeys(sections) if name not in ("", "graph", "comment", "comments")
    ]:
        notes.append(f"ignored the sections {shown(', '.join(others))}")
    if re.search(r"(?im)^ *(tp|nw) +\d", text):  # prizes of terminals, and weights of nodes
        notes.append(vertex_weights_note())
    count_from_zero(listed, counts["nodes"], counts["nodes"], notes)
    keep_numbers(listed, numbers, options, notes)
    yield Reading(assemble(numbered_labels(counts["nodes"], 1), listed, options, notes), notes=tuple(notes))
