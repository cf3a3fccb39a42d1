"""Telling a file's format. Content that is unmistakable comes first, then the name, then the likeliest."""

import re
from itertools import islice

from hardsearch.errors import InputError
from hardsearch.formats import dimacs, graph6, matrix, matrix_market, prefs
from hardsearch.formats.text.decoding import content_lines

_SUFFIXES = {
    "json": ("json", "jsonl"),
    "prefs": ("prefs",),
    "graph6": ("g6", "s6", "graph6", "sparse6"),
    "dimacs": ("dimacs", "col", "clq"),
    "graphml": ("graphml",),
}
_NETWORKX_ADJLIST = re.compile(r"#.*\n# GMT .*\n#")
_NOT_READ = {
    "DOT": r'(strict\s+)?(di)?graph(\s+("[^"]*"|\w+))?\s*\{',
    "GML": r"((Creator|Version) .*\n)*graph\s*\[",
    "Pajek": r"(?i)\*(vertices|network)\b",
    "a web page": r"(?i)<!doctype html|<html",
    "a Git LFS pointer": r"version https://git-lfs",
}


def detect(text: str, name: str) -> str:
    lines = [content[:2000] for _, content in islice(content_lines(text), 50)]
    if not lines:
        if not text.strip():
            raise InputError("the file is empty")
        return "edgelist"
    head = "\n".join(lines)
    for kind, pattern in _NOT_READ.items():
        if re.match(pattern, head):
            raise InputError(f"this is {kind}, which is not read: save the graph as GraphML or an edge list")
    suffix = name.lower().removesuffix(".gz").rpartition(".")[2]
    named = next((format for format, suffixes in _SUFFIXES.items() if suffix in suffixes), None)
    if (format := _by_signature(text, lines, head) or named or _by_shape(lines)) != "edgelist":
        return format
    if suffix in ("graph", "metis") and "." in name and _is_metis(text, lines[0]):
        raise InputError(
            "this is METIS, which is not read; if it is an edge list, give --input-format edgelist"
        )
    if suffix == "adjlist" or _NETWORKX_ADJLIST.match(text):
        return "adjlist"
    return "matrix" if matrix.is_square(text) else "edgelist"


def _is_metis(text: str, first: str) -> bool:
    """`n m`, and then a line for each vertex."""
    size = re.fullmatch(r"(\d{1,9})\s+\d+(\s+[01]{1,3}(\s+\d+)?)?", first)
    return size is not None and sum(1 for _ in content_lines(text)) <= int(size[1]) + 1


def _by_signature(text: str, lines: list[str], head: str) -> str | None:
    if re.match(r"<(\?xml|!--|!DOCTYPE|(\w+:)?graphml|gexf)", head):
        return "graphml"
    if re.match(r'\[\s*\[\s*["\d]|(\[\s*)?\{\s*"[^"]*"\s*,', head):
        return "edgelist"
    if re.match(r'(\[\s*)?\{\s*"', head):
        return "json"
    if re.match(r">>\w+6<<", head):
        return "graph6"
    if banner := matrix_market.BANNER.search(text, 0, 10_000):
        sizeless = "coordinate" in banner[1].lower() and len(lines[0].split()) == 2
        return "edgelist" if sizeless else "mtx"
    uncommented = (content for _, content in content_lines(text) if content[0] != "c")
    return "dimacs" if any(map(dimacs.PROBLEM.match, islice(uncommented, 2))) else None


def _by_shape(lines: list[str]) -> str:
    """The format that most lines fit, so that a damaged one gets that format's message."""
    codes = sum(bool(graph6.LINE.fullmatch(line)) or line.startswith((">A ", ">Z ")) for line in lines)
    if codes > len(lines) / 2:
        return "graph6"
    lists = [found for line in lines if (found := prefs.LINE.match(line))]
    # Times, addresses and web links have colons too, but no space after them and a delimiter before.
    spaced = any(found[3] is None and not re.search(r"[,;\t{#%]", found[2] or "") for found in lists)
    tight = all(re.fullmatch(r"\w+:[\w ]*", found[0]) for found in lists)
    return "prefs" if len(lists) > len(lines) / 2 and (spaced or tight) else "edgelist"
