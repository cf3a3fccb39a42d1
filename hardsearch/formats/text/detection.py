"""Telling a file's format. Content that is unmistakable comes first, then the name, then the likeliest."""

import re
from collections.abc import Iterator
from itertools import islice, pairwise

from hardsearch.formats import (
    dimacs,
    graph6,
    graph6_tables,
    json_data,
    matrix,
    matrix_market,
    metis,
    prefs,
    showg,
)
from hardsearch.formats.advice import WARNING
from hardsearch.formats.assembly import ONE_OR_MANY, NoEdgesError
from hardsearch.formats.options import ReadOptions
from hardsearch.formats.text.decoding import Part, content_lines, fault, shown
from hardsearch.formats.text.signatures import signed_format

_SUFFIXES = {
    "json": ("json", "jsonl"),
    "prefs": ("prefs",),
    "graph6": ("g6", "s6", "graph6", "sparse6"),
    "dimacs": ("dimacs", "col", "clq"),
    "graphml": ("graphml",),
}
_NETWORKX_ADJLIST = re.compile(r"#.*\n# GMT .*\n#")
_COMMENTED = re.compile(r"(?im)^ *[#%]+ *graph[ _#]*\d+(?: *[:,(].*)? *$")
_NUMBERED = re.compile(rf"{_COMMENTED.pattern}|^ *graph #?\d+[:.]? *$")
_HEADERS = r"^# source target(?: weight)?(?: probability)?$|^#.*\n# GMT .*|^%+MatrixMarket.*"
_BARE = re.compile(r"(?im)^ *graph +\d+ *$")  # a title, or an edge of a vertex named graph
# Rows that make it likelier an edge: our own header, two in succession, or another word and a number.
_AS_EDGE = re.compile(r"(?m)(\A# source target|^graph \d+\ngraph \d+|^(?!(?i:graph) )[^\W\d][^\s:,]* +\d+)$")
# The formats in which a title or a header that comes again may start another graph.
_PARTED = ("edgelist", "adjlist", "matrix", "prefs", "dimacs", "mtx")


def choose_format(text: str, name: str, options: ReadOptions) -> str:
    """The format to read. One that was asked for gives way to another notation of the same thing."""
    given = options.input_format
    like = given in (None, "edgelist", "adjlist", "matrix", "prefs") and showg.likeness(text)
    if like and not given and metis.likeness(text) == "sure":
        return "metis"  # whose lines of even length pass for nauty's pairs
    sizes = (options.header or options.many_graphs) and options.header is not False
    if like == "sure" or (like and sizes and not (options.one_graph or options.columns)):
        return "showg"
    found = _detect(text, name, options) if given in (None, "adjlist") else given
    if (given or found) in ("edgelist", "graph6") and graph6_tables.from_text(text, options):
        return "codes"
    return found if given is None or found in ("json", "prefs") else given


def split_graphs(text: str, format: str, options: ReadOptions) -> list[str]:
    """The text of each graph, where lines that start one stand more than once."""
    if format not in _PARTED:
        return [text]
    own = {"dimacs": dimacs.PROBLEM, "mtx": matrix_market.BANNER}.get(format)
    titles = title_pattern(text, options)
    marks = list(re.finditer(own or f"{titles.pattern}|{_HEADERS}", text))
    starts = marks[:1] + [mark for last, mark in pairwise(marks) if not _head_one_graph(text, last, mark)]
    if len(starts) < 2:
        return [text]
    parts: list[str] = []
    line = 1
    cuts = [0, *(found.start() for found in starts[1:]), len(text)]
    if not own and any(content_lines(text[: starts[0].start()])):
        cuts.insert(1, starts[0].start())
    for start, end in pairwise(cuts):
        parts.append(part := Part(titles.sub("", text[start:end])))
        part.first, line = line, line + text.count("\n", start, end)
    return parts


def may_be_shards(text: str, options: ReadOptions) -> bool:
    """Whether nothing parts the text but one header that comes again, as where files were joined."""
    headers = {"networkx" if "\n" in mark else mark for mark in re.findall(f"(?im){_HEADERS}", text)}
    parted = options.many_graphs or title_pattern(text, options).search(text)
    return len(headers) == 1 and headers.pop()[0] != "%" and not parted


def _names_a_vertex(title: str, text: str) -> bool:
    word = title.split()[0]
    return bool(re.search(rf"(?m)^ *({word} +[^\W\d]\w*|\w+ +{word}) *$", text))


def title_pattern(text: str, options: ReadOptions) -> re.Pattern[str]:
    """The lines that number the graphs. Among rows of two cells, `graph 2` may be an edge instead."""
    if not (bare := _BARE.search(text)):
        return _NUMBERED
    wide = re.search(r"(?m)^ *[^\s#%]+ +[^\s#%]+ +[^\s#%]", text[bare.end() :])
    likely = _AS_EDGE.search(text) or re.search(r"(?m)^ *\d+ +\d+ *$", text[: bare.start()])
    edge = _names_a_vertex(bare[0], text) or (likely and not (wide or options.many_graphs))
    return _COMMENTED if edge or (options.one_graph and options.header is False) else _NUMBERED


def doubts(text: str, options: ReadOptions) -> Iterator[str]:
    """Notes on the rows of a table that may be edges, or may each start a graph."""
    chosen = options.one_graph or options.many_graphs
    if not (chosen or options.columns) and options.header is None and showg.likeness(text):
        yield f"{WARNING}rows `n m` were read as edges, but may be the sizes of several graphs: {ONE_OR_MANY}"
    if (bare := _BARE.findall(text))[1:]:
        if title_pattern(text, options) is _NUMBERED:
            yield f"{shown(bare[0])} was read as a title (--one-graph with --no-header if it is an edge)"
        elif not (chosen or _names_a_vertex(bare[0], text)):
            yield f"{WARNING}{shown(bare[0])} was read as an edge, but may be a title: {ONE_OR_MANY}"


def _head_one_graph(text: str, first: re.Match[str], second: re.Match[str]) -> bool:
    """Whether these hold one title such as `# graph 2`, twice or beside a header, with no edges between."""
    numbers = {re.findall(r"\d+", mark[0])[0] for mark in (first, second) if _NUMBERED.match(mark[0])}
    return len(numbers) == 1 and not any(content_lines(text[first.end() : second.start()]))


def _detect(text: str, name: str, options: ReadOptions) -> str:
    lines = [content[:2000] for _, content in islice(content_lines(text), 50)]
    if not lines:
        if not text.strip():
            raise NoEdgesError("the file is empty")
        return "edgelist"
    head = "\n".join(lines)
    if signed := signed_format(text, head):
        return signed
    suffix = name.lower().removesuffix(".gz").rpartition(".")[2]
    named = next((format for format, suffixes in _SUFFIXES.items() if suffix in suffixes), None)
    format = _by_content(text, lines, head) or named or _by_shape(lines, options.delimiter)
    if format != "edgelist":
        return format
    if not options.input_format and _is_metis(text, suffix if "." in name else "", options):
        return "metis"
    if suffix == "adjlist" or _NETWORKX_ADJLIST.match(text):
        return "adjlist"
    return "matrix" if matrix.is_square(text, options) else "edgelist"


def _is_metis(text: str, suffix: str, options: ReadOptions) -> bool:
    """METIS has no mark of its own, but few other files have lists that are mutual and fit their counts."""
    like = None if suffix == "adjlist" else metis.likeness(text)
    if like == "sure" or (like and suffix in ("graph", "metis")):
        return True
    if like == "edges" and options.header is None:
        line, size = next(content_lines(text))
        cause = f"{shown(size)} may be the size of a graph in METIS or in an edge list, or else an edge"
        raise fault(line, cause, "--input-format metis", "--header", "--no-header")
    return False


def _by_content(text: str, lines: list[str], head: str) -> str | None:
    """The formats that show themselves by more than a mark at the start."""
    if re.match(r'\[\s*\[\s*["\d]|(\[\s*)?\{\s*"[^"]*"\s*,', head):
        return "edgelist"
    if json_data.JSON.match(head) or json_data.PYTHON.match(head):
        return "json"
    if re.match(r'[\s\[]*\{\s*"[^"]*"\s*:', json_data.without_comments(head)):
        return "json"
    if banner := matrix_market.BANNER.search(text, 0, 10_000):
        sizeless = "coordinate" in banner[1].lower() and len(lines[0].split()) == 2
        return "edgelist" if sizeless else "mtx"
    uncommented = (content for _, content in content_lines(text) if content[0] != "c")
    return "dimacs" if any(map(dimacs.PROBLEM.match, islice(uncommented, 2))) else None


def _by_shape(lines: list[str], delimiter: str | None) -> str:
    """The format that most lines fit, so that a damaged one gets that format's message."""
    graph6_lines = [line for line in lines if graph6.LINE.fullmatch(line) or graph6.REMARK.match(line)]
    split = [
        line
        for line in graph6_lines
        if (delimiter or "|") in line[1:-1] and not graph6.has_right_length(line)
    ]
    if len(graph6_lines) > len(lines) / 2 >= len(split):
        return "graph6"
    lists = [found for line in lines if (found := prefs.LINE.match(line))]
    # Times, addresses and web links have colons too, but no space after them and a delimiter before.
    spaced = any(found[3] is None and not re.search(r"[,;\t{#%]", found[2] or "") for found in lists)
    tight = all(re.fullmatch(r"\w+:[\w ]*", found[0]) for found in lists)
    return "prefs" if len(lists) > len(lines) / 2 and (spaced or tight) else "edgelist"
