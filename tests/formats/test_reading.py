import gzip
import io
import json
import sys

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

from hardsearch.errors import InputError, TooLargeError
from hardsearch.formats.reading import ReadOptions, read_graphs
from hardsearch.formats.text import decoding

PAW = [[1, 2], [0, 2], [0, 1, 3], [2]]
BANNER = "%%MatrixMarket matrix coordinate "
LISTS = {"a": ["b", "c"], "b": ["a", "c"], "c": ["a", "b", "d"], "d": ["c"]}
PAWS = {
    "prefs": "# the paw\na: b c\nb: a c # note\nc: a b d\nd: c\n",
    "prefs with a title and commas": "The paw\na: b, c\nb : a, c\nc: a,b,d\nd: c\n",
    "prefs without spaces": "1:2 3\n2:1 3\n3:1 2 4\n4:3\n",
    "json": json.dumps({"kind": "graph", "preferences": LISTS}, indent=1),
    "entry": json.dumps({"id": "x", "instance": {"kind": "graph", "preferences": LISTS}}),
    "plain json": json.dumps(LISTS),
    "graph6": "Cx\n",
    "graph6 with its header": ">>graph6<<Cx\n",
    "sparse6": nx.to_sparse6_bytes(nx.from_graph6_bytes(b"Cx")).decode(),
    "mtx": BANNER + "pattern symmetric\n% c\n4 4 4\n2 1\n3 1\n3 2\n4 3\n",
    "mtx from 0": BANNER + "pattern symmetric\n4 4 4\n1 0\n2 0\n2 1\n3 2\n",
    "dimacs": "c the paw\np edge 4 4\ne 1 2\ne 1 3\ne 2 3\ne 3 4\n",
    "dimacs from 0, counted twice": "p col 4 8\ne 0 1\ne 0 2\ne 1 2\ne 2 3\n",
    "pace": "p tw 4 4\n1 2\n1 3\n2 3\n3 4\n",
    "graphml": "\n".join(nx.generate_graphml(nx.Graph(LISTS))) + "\n",
}
SAVINGS = {
    "plain": str.encode,
    "bom and crlf": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "blank rows": lambda text: ("\n" + text.replace("\n", " \n\n")).encode(),
}


def edge_set(graph):
    return {(v, u) for v, row in enumerate(graph.lists()) for u in row if v < u}


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("form", PAWS)
def test_every_format_is_known_by_its_content(read, form, saving):
    reading = read(SAVINGS[saving](PAWS[form]), "paw.txt")
    assert reading.instance.lists() == PAW and reading.name == "paw.txt"
    assert reading.notes[0].startswith("read 4 vertices and 4 edges")
    assert reading.has_preferences == any(word in form for word in ("prefs", "json", "entry"))


def test_standard_input_may_be_packed(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(b"Cx\nBw\n"))))
    assert [(r.name, r.instance.edges) for r in read_graphs("-")] == [("stdin:1 Cx", 4), ("stdin:2 Bw", 3)]


def test_graph6_codes_are_in_the_names_and_not_in_the_notes(read_all):
    first, second = read_all("Cx\nBw\n", "all.g6")
    assert first.name == "all.g6:1 Cx" and first.notes[1:] == second.notes[1:]


@pytest.mark.parametrize("encode", [nx.to_graph6_bytes, nx.to_sparse6_bytes])
def test_many_graphs_against_networkx(read_all, encode):
    sizes = [(n, seed) for n in (2, 3, 4, 8, 16, 17, 62, 63, 64) for seed in range(5)]
    graphs = [nx.gnm_random_graph(n, 1 + seed * n // 2, seed=seed) for n, seed in sizes]
    graphs += nx.graph_atlas_g()[3:60:1]
    readings = read_all(b"".join(encode(graph, header=False) for graph in graphs))
    expected = [(len(g), {tuple(sorted(edge)) for edge in g.edges}) for g in graphs if g.edges]
    assert [(r.instance.vertices, edge_set(r.instance)) for r in readings] == expected
    assert all(row == sorted(row) for r in readings for row in r.instance.lists())
    assert sum("skipped 1 graph without edges" in " ".join(r.notes) for r in readings) == 4


@pytest.mark.parametrize("dense", [False, True])
@pytest.mark.parametrize(
    ("matrix", "options", "preferences", "weights"),
    [
        ([[0, 2], [2, 0]], {}, {"1": ["2"], "2": ["1"]}, [2]),
        (
            [[0, 2], [2, 0]],
            {"two_mode": True},
            {"r1": ["c2"], "r2": ["c1"], "c1": ["r2"], "c2": ["r1"]},
            [2, 2],
        ),
        ([[0, 2], [0, 0]], {}, {"r1": ["c2"], "r2": [], "c1": [], "c2": ["r1"]}, [2]),
        ([[5, 2], [0, 0]], {"two_mode": False}, {"1": ["2"], "2": ["1"]}, [2]),
        ([[0, 2], [-2, 0]], {}, {"1": ["2"], "2": ["1"]}, None),
        ([[3, -2]], {}, {"r1": ["c1", "c2"], "c1": ["r1"], "c2": ["r1"]}, None),
        ([[3, -2]], {"values": "weight"}, {"r1": ["c1", "c2"], "c1": ["r1"], "c2": ["r1"]}, [3, 2]),
        ([[1j, 0]], {}, {"r1": ["c1"], "c1": ["r1"], "c2": []}, None),
    ],
)
def test_matrices_that_scipy_wrote(read, dense, matrix, options, preferences, weights):
    file = io.BytesIO()
    scipy.io.mmwrite(file, np.array(matrix) if dense else scipy.sparse.coo_array(np.array(matrix)))
    reading = read(file.getvalue(), **options)
    graph = reading.instance
    assert graph.preferences() == preferences
    assert (None if graph.weights is None else graph.weights[graph.edge_arcs()].tolist()) == weights
    assert ("read as an adjacency matrix" in " ".join(reading.notes)) == ("1" in preferences)


def test_a_symmetric_matrix_stored_in_full_is_an_adjacency_matrix(read):
    assert read(BANNER + "pattern general\n2 2 2\n1 2\n2 1\n").instance.labels == ("1", "2")


def test_dimacs_keeps_weights_and_isolated_vertices(read):
    reading = read("p sp 3 2\nn 1 5\na 1 2 7\na 2 1 7\n")
    assert reading.instance.weights.tolist() == [7, 7] and "kept 1 isolated vertex" in reading.notes


def test_graphml_from_networkx(read):
    graph = nx.MultiDiGraph(
        [("a", "b", {"weight": 2.5, "colour": "red"}), ("b", "a", {"weight": 2.5}), ("b", "c")]
    )
    reading = read("\n".join(nx.generate_graphml(graph)))
    assert reading.instance.weights.tolist() == [2.5, 2.5, 1, 1]
    assert all(word in " ".join(reading.notes) for word in ("directions", "colour", "weight 1 was taken"))


def test_xml_in_its_declared_encoding(read):
    body = '<graphml><graph><node id="é"/><node id="b"/><edge source="é" target="b"/></graph></graphml>'
    text = '<?xml version="1.0" encoding="ISO-8859-1"?>' + body
    assert read(text.encode("latin-1")).instance.labels == ("é", "b")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a: b\nb:\n", "line 1: one-sided preference: 'a' lists 'b', but 'b' .line 2."),
        ("a: b c\nb: a\n", "line 1: one-sided preference: 'c' is listed"),
        ("a: b b\nb: a\n", "line 1: repeated preference"),
        ("a: b\nb: a\na: b\n", "line 3: 'a' already has a list"),
        ('{"a": ["b"],\n"b": }', "line 2: not valid JSON"),
        ('{"a": ["b"], "b": ["a"], "a": []}', "'a' stands twice"),
        ('{"a":' * 100_000, "nested too deeply"),
        ("Cx\nCx\nCxx\n", "line 3: graph6 of 4 vertices"),
        ("C?\n", "no edges"),
        ("&Cx\n", "digraph6"),
        (BANNER + "pattern symmetric\n4 4 3\n2 1\n", "cut short"),
        (BANNER + "pattern symmetric\n4 4 1\n2 1\n3 1\n", "line 4: more entries"),
        (BANNER + "pattern symmetric\n4 4 1\n5 1\n", "line 3: '5' is not a number from 1 to 4"),
        (BANNER + "pattern symmetric\n4 4 2\n0 1\n4 1\n", "line 3: .* from 0 here, but from 1 on line 4"),
        ("p edge 4 3\ne 1 2\n", "cut short"),
        ("p cnf 2 1\n1 -2 0\n", "expected `p edge"),
        ('<!DOCTYPE g [<!ENTITY a "aaaa">]><graphml>&a;</graphml>', "entities"),
        ('<graphml><graph>\n<edge source="a" target="b"/></graph></graphml>', "line 2: .*not a node"),
        ("<graphml><graph><hyperedge/></graph></graphml>", "hyperedges"),
        ("<graphml>\n<graph>", "line 2: not valid XML"),
        ("graph {\n a -- b\n}", "DOT"),
        (b"PK\x03\x04....", "zip archive"),
        (gzip.compress(b"1 2\n" * 100, mtime=0)[:-9], "cut short"),
    ],
    ids=lambda value: ascii(value[:30]),
)
def test_damage_is_refused_by_name_and_line(read_all, content, message):
    with pytest.raises(InputError, match=f"bad: .*{message}"):
        read_all(content, "bad")


@pytest.mark.parametrize(
    "content",
    [
        BANNER + "pattern general\n1000000000000 1000000000000 1\n1 2\n",
        BANNER + "pattern general\n5 5 1000000000000\n1 2\n",
        "%%MatrixMarket matrix array real general\n1000000 1000000\n1\n",
        "p edge 1000000000000 1\ne 1 2\n",
        "p edge 5 1000000000000\ne 1 2\n",
        "~~~~~~~~\n",
        ":~~~~~~~~\n",
        gzip.compress(b"\n" * 2**20, mtime=0) * 10_000,
    ],
    ids=range(8),
)
def test_a_size_past_the_limits_is_refused(read_all, content):
    with pytest.raises(TooLargeError, match="limit"):
        read_all(content)


def test_a_file_past_the_limit_is_refused(read, monkeypatch):
    monkeypatch.setattr(decoding, "MAX_BYTES", 7)
    with pytest.raises(TooLargeError):
        read("1 2\n2 3\n")


def test_lines_are_numbered_across_chunks(monkeypatch):
    monkeypatch.setattr(decoding, "_CHUNK", 3)
    text = "ab\n\ncdefg\nh\n\n\ni"
    assert list(decoding.numbered_lines(text)) == list(enumerate(text.split("\n"), 1))


def test_options_are_checked_and_idle_ones_reported(read, tmp_path):
    with pytest.raises(InputError, match="--values"):
        ReadOptions(values="heavy")
    with pytest.raises(InputError, match="cannot be read"):
        list(read_graphs(tmp_path))
    assert "--values does not apply to preference lists" in read(PAWS["prefs"], values="weight").notes


PIECES = st.sampled_from([*"\n\n ,;\t\"'#%:01239-.e{}[]<>?~\\é²\0", "", "", "1e999", "9" * 5000])


@settings(max_examples=300)
@given(st.sampled_from([*PAWS.values(), "u,v,w\n1,2,3\n2,3,4\n", "a b\nb c\n"]), st.data())
def test_a_damaged_file_gives_a_graph_or_one_line(read_all, text, data):
    for _ in range(data.draw(st.integers(1, 3))):
        place = data.draw(st.integers(0, len(text)))
        text = text[:place] + data.draw(PIECES) + text[place + data.draw(st.integers(0, 2)) :]
    try:
        assert all(reading.instance.edges > 0 for reading in read_all(text))
    except InputError as error:
        assert str(error).isprintable()
