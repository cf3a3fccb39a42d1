"""`eval --top`, against the ranking of every graph."""

import gzip
import io
import tracemalloc
from contextlib import suppress
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hardsearch
from hardsearch.formats import graph6
from hardsearch.formats.graph6_lines import decode
from hardsearch.sweeps.leaders import TIES, Candidate, Leaders

ATLAS = b"".join(nx.to_graph6_bytes(graph, header=False) for graph in nx.graph_atlas_g()[1:209])


def piped(monkeypatch, data):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(data)))


def slowly_read(line):
    with suppress(hardsearch.InputError):
        [read] = graph6.read(line.decode("latin-1"), hardsearch.ReadOptions())
        if not isinstance(read, str) and not read.notes:
            return [sum(1 << u for u in row) for row in read.instance.lists()]
    return None


@pytest.mark.parametrize("write", [nx.to_graph6_bytes, nx.to_sparse6_bytes])
@given(st.integers(2, 32), st.integers(1, 60), st.integers(0, 10**6))
def test_the_kernel_reads_a_line_as_the_reader_does_or_leaves_it(write, n, edges, seed):
    line, rng = write(nx.gnm_random_graph(n, edges, seed), header=False).strip(), np.random.default_rng(seed)
    spoilt = [
        line[:k] + bytes([rng.integers(40, 128)]) * rng.integers(3) + line[k + 1 :]
        for k in rng.integers(len(line), size=20)
    ]
    batch = decode(b"\n".join([line, line + b"\r", *spoilt, b""])).batch
    assert batch.vertices[:2].tolist() == [n, n]
    for text, rows, vertices in zip([line, line, *spoilt], *batch, strict=True):
        assert not rows.any() or rows[:vertices].tolist() == slowly_read(text)


@given(
    st.lists(st.sampled_from([0.7, 0.7 + 1e-15, 0.7 + 1e-9, 0.8, np.inf]), max_size=400),
    st.integers(1, 80),
    st.randoms(),
)
def test_the_leaders_do_not_depend_on_the_order_of_the_batches(ratios, top, random):
    starts, at_once, leaders = list(range(0, len(ratios), 50)), Leaders(top), Leaders(top)
    at_once.offer(Candidate(ratio, k, None) for k, ratio in enumerate(ratios) if ratio < np.inf)
    random.shuffle(starts)
    for start in starts:
        leaders.offer_ratios(np.array(ratios[start : start + 50]), start, lambda _: None)
    assert leaders.candidates == at_once.candidates
    assert [c.ratio for c in leaders.candidates[:top]] == sorted(r for r in ratios if r < np.inf)[:top]
    assert len(leaders.candidates) <= 3 * max(top, TIES)


@pytest.mark.parametrize("name", ["rdo", "mrg", "min-greedy", "ranking", "one-sided-greedy"])
def test_the_top_is_the_head_of_the_whole_ranking(cli, monkeypatch, name):
    piped(monkeypatch, ATLAS)
    whole = cli(f"eval - --algorithm {name} --json").json
    for top, threads in (1, 1), (30, 2), (999, 2):
        piped(monkeypatch, ATLAS)
        done = cli(f"eval - --algorithm {name} --json --top {top} --threads {threads}")
        assert [(r["name"], r["fraction"]) for r in done.json] == [
            (r["name"], r["fraction"]) for r in whole[:top]
        ]
        assert "read 202 graphs" in done.err and "skipped 6 graphs without edges" in done.err


def test_odd_lines_large_graphs_and_packing_change_nothing(cli):
    bomb = graph6.write(hardsearch.load("bomb", params={"n": 40}).expand()).encode()
    lines = b"\xef\xbb\xbf>>graph6<<A_\n# a remark\n\n" + ATLAS.replace(b"\n", b"\r\n") + bomb + b":Fa@x^"
    Path("many.g6.gz").write_bytes(gzip.compress(lines))
    done = cli("eval many.g6.gz --algorithm mrg --top 2 --json")
    assert (done.json[0]["name"], done.json[0]["method"]) == ("many.g6.gz:212", "sampled")
    assert done.json[1]["fraction"] == "9739/12960"
    assert "read 205 graphs" in done.err and "by luck" in done.err


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (ATLAS * 9 + b"E?\n", "line 1873: graph6 of 6"),
        (gzip.compress(ATLAS * 99, mtime=0)[:-9], "cut short"),
        (b"A?\nB?\n", "none has an edge"),
    ],
    ids=["damaged", "cut", "edgeless"],
)
def test_a_bad_stream_is_refused(cli, monkeypatch, data, cause):
    piped(monkeypatch, data)
    done = cli("eval - --top 3")
    assert (done.status, done.out) == (2, "") and cause in done.err


def test_any_other_source_has_a_top_too(cli, monkeypatch):
    piped(monkeypatch, b"a b\nb c\nc d\n")
    assert [row["vertices"] for row in cli("eval - --top 3 --json").json] == [4]
    assert [row["fraction"] for row in cli("eval paw --top 3 --json").json] == ["5/8"]
    [row] = hardsearch.rank_graphs(iter(nx.graph_atlas_g()[:209]), "mrg", top=1)
    assert row.result.fraction == "9739/12960"


def test_memory_does_not_grow_with_a_stream_of_ties(tmp_path, monkeypatch):
    monkeypatch.setattr("hardsearch.formats.graph6_stream.MAX_CHUNK", 1 << 14)
    file, tallies = tmp_path / "ties.g6", []
    file.write_bytes(b"C~\n")
    hardsearch.rank_graphs(file, "mrg", top=2)  # loads the kernels
    file.write_bytes(b"C~\n" * 300_000)
    tracemalloc.start()
    rows = hardsearch.rank_graphs(file, "mrg", top=2, threads=1, progress=tallies.append)
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert [row.name for row in rows] == ["ties.g6:1 C~", "ties.g6:2 C~"] and tallies[-1].graphs == 300_000
    assert most < 8 * 300_000
