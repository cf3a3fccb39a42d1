"""The marks by which files of known formats begin. Such a file is read as that format, or refused by name."""

import re
from typing import NamedTuple

from hardsearch.errors import InputError


class Signature(NamedTuple):
    """`regex` fits the start of the lines that are neither blank nor comments. `format` has a reader."""

    name: str
    regex: str
    format: str | None = None


_C_COMMENTS = r"(?>//.*\n|/\*(?s:.*?)\*/\s*)*+"
_DIMACS_COMMENTS = r"(?>c\b.*\n)*+"
_WOLFRAM_VERTEX = r'(?:\w+|"[^"\n]*")'
_WOLFRAM_EDGE = (
    rf"{_WOLFRAM_VERTEX}\s*(?:<->|->|\\\[(?:Und|D)irectedEdge\]|[\uf3d4\uf3d5])\s*{_WOLFRAM_VERTEX}"
)

SIGNATURES = (
    Signature(
        "GraphML", r"<(\?xml|!--|!DOCTYPE\s(?!(?i:html))|(\w+:)?graphml)(?!(?s:.*)<(gexf|gxl)\b)", "graphml"
    ),
    Signature("GML", r"(?>(?:Creator|Version|comment)\s.*\n)*+graph\s*\[(?![\w ]*\]$)", "gml"),
    Signature("Pajek", r"(?i)\*(vertices|network)\b", "pajek"),
    Signature("UCINET's DL", r"(?is)dl[\s,]+(n[rcm]?[\s=,]+\d|format\b).*\b(data|labels) ?:", "ucinet"),
    Signature("SteinLib", r"(?i)33D32945 |section (graph|comments?)\n(?s:.*)\b(nodes \d|end\n)", "steinlib"),
    Signature("graph6", r">>\w+6<<", "graph6"),
    Signature("DOT", rf'{_C_COMMENTS}(strict\s+)?(di)?graph(\s+("[^"]*"|\w+))?\s*\{{'),
    Signature("GEXF", r"(?=<)(?s:.*)<gexf\b"),
    Signature("GXL", r"(?=<)(?s:.*)<gxl\b"),
    Signature(
        "Mathematica's notation",
        r"(\(\*.*\*\)\s*)?(\w+\s*=\s*)?"
        rf"(Graph\[|(List\[|\{{)\s*((Und|D)irectedEdge\[|Rule\[|{_WOLFRAM_EDGE}\s*[,}}]))",
    ),
    Signature("Magma, Maple or GAP", r"\w+ := (Graph[<(]|Matrix\(|\[\s*rec\()"),
    Signature(
        "TSPLIB", r"(?>[A-Z_]+ *:.*\n)*+(?<=\n)[A-Z_]+_SECTION\b|NAME ?: .*\n(COMMENT.*\n)*TYPE ?: [A-Z]+\n"
    ),
    Signature("LEDA's graph format", r"LEDA\.GRAPH\b"),
    Signature("LEMON's graph format", r"@(red_)?nodes\b"),
    Signature("DIMACS", rf"{_DIMACS_COMMENTS}p\s+\w+\s+\d.*\n{_DIMACS_COMMENTS}[aen]\s+\d+\s+\d", "dimacs"),
    Signature("GDF", r"(?i)nodedef>"),
    Signature("Tulip's TLP", r"\(tlp\s"),
    Signature("NetDraw's VNA", r"(?i)\*node (data|properties)\b"),
    Signature("GraphStream's DGS", r"DGS00\d\n"),
    Signature("Ligra's adjacency format", r"(Weighted)?AdjacencyGraph\n\d+\n"),
    Signature("Harwell-Boeing", r".*\n(\d+ +){3,4}\d+\n(?i:[rcpi][suhzr][ae])( +\d+){3}"),
    Signature("a hypergraph in PACE's form", rf"{_DIMACS_COMMENTS}p htd \d"),
    Signature("a decomposition in PACE's form", rf"{_DIMACS_COMMENTS}s h?td \d+ \d+ \d"),
    Signature("gSpan's format of labelled graphs", r"t (# \d+|\d+ \d+)\nv [01] \S.*\nv [12] "),
    Signature("an OFF mesh", r"OFF\n\d+ \d+ \d+\n"),
    Signature("a list of graphs' sizes", r"Graph \d+ has \d+ vertices"),
    Signature("a web page", r"(?i)<!doctype html|<html"),
    Signature("a Git LFS pointer", r"version https://git-lfs"),
)
# Its mark is a line that is a comment elsewhere: vertices with their names, then `#`, and then the edges.
_TGF = re.compile(r"\s*(?=[01]\s)(?>\d+(?: +[^\W\d].*)? *\n){2,}+# *\n\d+ +\d")


def signed_format(text: str, head: str) -> str | None:
    """The format whose signature the text bears. `head` is its first lines, without comments."""
    found = next((one for one in SIGNATURES if re.match(one.regex, head)), None)
    if found is None and _TGF.match(text):
        found = Signature("the Trivial Graph Format", _TGF.pattern)
    if found and found.format is None:
        raise InputError(
            f"this is {found.name}, which is not read: save the graph as GraphML or an edge list"
        )
    return found.format if found else None
