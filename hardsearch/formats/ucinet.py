"""UCINET's DL: settings such as `dl nr=3 nc=4 format=edgelist2`, any labels, `data:`, and then the rows.

The rows are an edge list, adjacency lists or a matrix, so the settings only choose a reader and its options.
"""

import re
from dataclasses import replace

from hardsearch.errors import InputError
from hardsearch.formats import adjlist, edgelist, matrix
from hardsearch.formats.assembly import Found
from hardsearch.formats.escaping import counted
from hardsearch.formats.options import ReadOptions
from hardsearch.formats.text.decoding import Part, line_at, shown

_READERS = {
    "edgelist1": edgelist.read,
    "edgelist2": edgelist.read,
    "nodelist1": adjlist.read,
    "fullmatrix": matrix.read,
}
_SHORT = {
    "el1": "edgelist1",
    "el2": "edgelist2",
    "nl1": "nodelist1",
    "fm": "fullmatrix",
    "full": "fullmatrix",
}
_SETTING = re.compile(r"\b(n[rcm]?|format|diagonal)[\s=,]+(\w+)")


def read(text: str, options: ReadOptions) -> Found:
    if (data := re.search(r"(?i)\bdata ?:", text)) is None:
        raise InputError("there is no `data:`, as UCINET's DL has before its rows")
    top = re.sub(r"(?m)^\s*[#%].*", "", text[: data.start()].lower())
    before, *labels = re.split(r"labels ?:", top)
    settings = dict(_SETTING.findall(before))
    layout = settings.get("format", "fullmatrix")
    layout = _SHORT.get(layout, layout)
    if layout not in _READERS or settings.get("nm", "1") != "1" or settings.get("diagonal") == "absent":
        described = shown(" ".join(before.split()))
        raise InputError(f"UCINET's DL is read only as one {', '.join(_READERS)}, and this is {described}")
    two_mode = layout == "edgelist2" or (layout == "fullmatrix" and "n" not in settings)
    sizes = [settings.get(key, settings.get("n", "")) for key in (("nr", "nc") if two_mode else ("n",))]
    if not all(size.isdecimal() and len(size) < 19 for size in sizes):
        raise InputError("UCINET's DL must give n, or nr and nc, before its data")
    declared = sum(map(int, sizes))
    rows = Part(text[data.end() :])
    rows.first = line_at(text, data.end())
    if options.two_mode is None:
        options = replace(options, two_mode=two_mode)
    own = replace(
        options,
        input_format=layout.strip("12").replace("node", "adj").replace("full", ""),
        header=False,
        one_graph=True,
    )
    for found in _READERS[layout](rows, own):
        if isinstance(found, str):
            yield found
            continue
        vertices = found.instance.vertices
        if options.two_mode == two_mode and (
            vertices > declared or (layout == "fullmatrix" and vertices < declared)
        ):
            raise InputError(f"UCINET's DL declares {declared:,} vertices, but its data has {vertices:,}")
        notes = ["ignored the list of labels"] if labels and "embedded" not in top else []
        if options.two_mode == two_mode and vertices < declared:
            notes.append(
                f"the graph omits {counted(declared - vertices, 'vertex', 'vertices')} that no row names"
            )
        yield replace(found, notes=(*found.notes, *notes))
