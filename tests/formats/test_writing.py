import json
from dataclasses import replace

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hardsearch.errors import InputError
from hardsearch.formats.escaping import csv_cell, latex_text, readable_json
from hardsearch.formats.writing import write_graph
from hardsearch.instances import Graph
from tests.strategies import blueprints, graphs

ODD = [
    *[
        "",
        " ",
        "a b",
        "a: b",
        "a:",
        "#",
        "%x",
        '"',
        "'a'",
        "\\",
        "\n",
        "\r",
        "\0",
        "\ufeff",
        "a,b",
        "a;b",
        "\t",
    ],
    *[
        "<script>",
        "&amp;",
        "{}",
        "{'weight': 2}",
        "1",
        "1.0",
        "01",
        "NA",
        "source",
        "target",
        "c",
        "p",
        "Cx",
        "中",
    ],
    *["graph", "sep=;", "%%MatrixMarket", "0,5", "\u2028", "-"],
]
LABELS = st.lists(st.sampled_from(ODD) | st.text(max_size=4), min_size=8, max_size=8, unique=True)
LISTS = {"a": "cb", "b": "ca", "c": "abd", "d": "c", "e": ""}
RICH = Graph.from_preferences(
    LISTS, weights={("a", "b"): 0.1}, order="edcba", probabilities={("c", "d"): 0.25}
)
CORRELATED = Graph.from_preferences(LISTS, scenarios=[(0.3, [("a", "b")]), (0.7, [("c", "d"), ("a", "c")])])


def edges(graph, values=None):
    ends = zip(graph.owners, graph.neighbours, strict=True)
    return {
        (graph.labels[v], graph.labels[u]): 1 if values is None else values[arc]
        for arc, (v, u) in enumerate(ends)
    }


@settings(max_examples=80)
@given(graphs(weighted=True) | graphs(), LABELS)
def test_round_trips_with_any_labels(read, graph, labels):
    graph = replace(graph, labels=tuple(labels[: graph.vertices]))
    back = {
        f: read(write_graph(graph, f)[0]).instance for f in ("json", "graphml", "prefs", "edgelist", "graph6")
    }
    assert back["json"] == graph and back["graphml"] == graph
    assert back["prefs"] == replace(graph, weights=None, order=None)
    assert edges(back["edgelist"], back["edgelist"].weights) == edges(graph, graph.weights)
    assert back["graph6"].lists() == [sorted(row) for row in graph.lists()]


@given(blueprints(weighted=True))
def test_blueprints(read, blueprint):
    assert read(write_graph(blueprint, "json")[0]).instance == blueprint
    assert read(write_graph(blueprint, "graphml")[0]).instance == blueprint.expand()


@pytest.mark.parametrize("format", ["json", "graphml"])
@pytest.mark.parametrize("graph", [RICH, CORRELATED])
def test_formats_that_keep_everything(read, format, graph):
    text, notes = write_graph(graph, format)
    assert read(text).instance == graph and notes == ()


def test_an_edge_list_keeps_probabilities(read):
    back = read(write_graph(RICH, "edgelist")[0]).instance
    assert edges(back, back.probabilities) == edges(RICH, RICH.probabilities)


@pytest.mark.parametrize(
    ("format", "dropped"),
    [
        ("prefs", "weights, decision order, probabilities"),
        ("edgelist", "preferences, decision order, isolated"),
        ("graph6", "preferences, labels, weights, decision order, probabilities"),
        ("dot", "preferences, decision order"),
    ],
)
def test_notes_say_what_is_dropped(format, dropped):
    note = write_graph(RICH, format)[1][0]
    features = ["preferences", "labels", "weights", "decision order", "probabilities", "isolated"]
    assert ", ".join(feature for feature in features if feature in note) == dropped
    assert "scenarios" in write_graph(CORRELATED, format)[1][0]


def test_plain_prefs():
    assert write_graph(Graph.from_preferences(LISTS), "prefs") == ("a: c b\nb: c a\nc: a b d\nd: c\ne:\n", ())


def test_networkx_reads_what_we_write():
    expected = nx.Graph(RICH.preferences())
    from_xml = nx.parse_graphml(write_graph(RICH, "graphml")[0])
    from_list = nx.parse_edgelist(
        write_graph(RICH, "edgelist")[0].splitlines(), data=[("weight", float), ("p", float)]
    )
    for graph in from_xml, from_list:
        assert nx.utils.edges_equal(graph.edges, expected.edges) and graph["a"]["b"]["weight"] == 0.1
    large = nx.gnm_random_graph(70, 300, seed=0)
    text, _ = write_graph(Graph.from_preferences(large.adj), "graph6")
    assert text.encode() == nx.to_graph6_bytes(large, header=False)


def test_dot_keeps_labels_as_text():
    graph = Graph.from_preferences({'"]; x\\N': ["&lt;\n"], "&lt;\n": ['"]; x\\N']})
    lines = write_graph(graph, "dot")[0].splitlines()
    assert lines[1:4] == [r'  0 [label="\"]; x\\N"];', r'  1 [label="&amp;lt;\\n"];', "  0 -- 1;"]


def test_an_unknown_format():
    with pytest.raises(InputError, match="choose from"):
        write_graph(RICH, "gml")


def test_cells_are_not_formulas():
    values = ["=A1", " @x", "-2+3", "\tx", -0.5, "1e-9", "5/8", None]
    assert list(map(csv_cell, values)) == ["'=A1", "' @x", "'-2+3", "'\tx", "-0.5", "1e-9", "5/8", ""]


def test_latex_is_text():
    assert latex_text("\\input{a_b}%\né中") == r"\textbackslash{}input\{a\_b\}\% \'{e}U+4E2D"


@given(
    st.recursive(st.none() | st.integers() | st.text(), lambda s: st.lists(s) | st.dictionaries(st.text(), s))
)
def test_readable_json_is_json(data):
    assert json.loads(readable_json(data)) == data
