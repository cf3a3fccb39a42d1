"""A scan's numbers, on every kind of source."""

import math
from fractions import Fraction
from pathlib import Path
from statistics import fmean, stdev

import networkx as nx
import pytest
from hypothesis import given

import hardsearch
from hardsearch.instances.serial import from_data, to_data
from hardsearch.runs.subject import instance_digest
from tests.strategies import blueprints, graphs

# RDO on the Double-Bomb with n1 = 100, by n2, by a plain program in C, with a standard error of 0.00002.
REFERENCE = {100: 0.65062, 130: 0.64723, 150: 0.64679, 180: 0.64719, 200: 0.64784}
FIGURES = ("ratio", "stderr", "method", "fraction", "samples", "seed", "upper_bound", "vertices", "sampler")


def as_flags(parameters):
    return " ".join(f"--param {name}={value}" for name, value in parameters.items())


def test_the_double_bomb_matches_an_independent_program(cli):
    rows = cli("scan double-bomb --param n2/n1=1,1.3,1.5,1.8,2 --param n1=100 --samples 20000 --json").json
    assert [row["parameters"]["n2"] for row in rows] == list(REFERENCE)
    for row, reference in zip(rows, REFERENCE.values(), strict=True):
        assert row["stderr"] < 1e-4
        assert abs(row["ratio"] - reference) < 3 * math.hypot(row["stderr"], 0.00002)


@pytest.mark.parametrize(
    ("source", "params", "flags"),
    [
        ("double-bomb", "n1=2,40 --param n2=3 --param join=None,1", "--samples 300 --seed 5"),
        ("bomb", "n=3,4", ""),
        ("bomb", "n=3 --param scale=1,2", "--exact"),
        ("bomb", "n=20 --param perturb=0.5 --param perturb_seed=1,2", "--samples 50"),
        ("hidden-bomb", "n=30,40", "--samples 20"),
        ("60453ff28ffc", "scale=0.01,0.02", "--samples 10"),
    ],
)
def test_a_row_is_what_eval_gives(cli, source, params, flags):
    rows = cli(f"scan {source} --param {params} {flags} --algorithm rdo,mrg --json").json
    assert len(rows) >= 4 and len({row["ratio"] for row in rows}) > 2
    for row in rows:
        alone = cli(
            f"eval {source} {as_flags(row['parameters'])} {flags} --algorithm {row['algorithm']} --json"
        ).json
        assert [row[key] for key in FIGURES] == [alone[key] for key in FIGURES]


def test_a_limit_is_sampled_only_on_request(cli):
    alone, both = (
        cli(f"scan double-bomb --param scale=1,2 --limit {more} --json").json for more in ("", "--samples 99")
    )
    assert [row["ratio"] for row in alone + both] == pytest.approx([31 / 48] * 4, abs=1e-5)
    assert [row["finite"] for row in alone] == [None, None]
    assert [(row["finite"]["vertices"], row["finite"]["samples"]) for row in both] == [(800, 99), (1600, 99)]


def test_a_mean_over_perturbations_is_that_of_draws_that_eval_repeats(cli):
    done = cli("scan bomb --param n=30 --param perturb=0,0.3 --draws 4 --samples 2002 --json")
    plain, row = done.json
    assert "averaged over 4 perturbations" in done.err
    assert (plain["draws"], plain["averaged_over"], plain["samples"]) == (None, [], 2002)
    assert (row["averaged_over"], row["samples"], row["upper_bound"]) == (["perturb_seed"], 2002, None)
    ratios = []
    for draw in row["draws"]:
        flags = as_flags(row["parameters"] | draw["parameters"])
        flags += f" --samples {draw['samples']} --seed {draw['seed']}"
        ratios.append(cli(f"eval bomb {flags} --json").json["ratio"])
    assert len({draw["seed"] for draw in row["draws"]}) == len(set(ratios)) == 4
    assert (row["ratio"], row["stderr"]) == pytest.approx((fmean(ratios), stdev(ratios) / 2))
    assert row["interval"][1] - row["ratio"] == pytest.approx(3.1824 * row["stderr"], rel=1e-4)


@pytest.mark.slow
def test_the_error_of_a_mean_covers_the_variation_between_perturbations(cli):
    """Each draw is exact, so that variation is the whole error. On random preferences RDO is MRG: 19/24."""
    rows = [cli(f"scan paw --param perturb=1 --seed {seed} --json").json[0] for seed in range(40)]
    assert {(row["method"], row["fraction"]) for row in rows} == {("sampled", None)}
    assert sum(row["interval"][0] <= 19 / 24 <= row["interval"][1] for row in rows) >= 35
    assert 0.7 < stdev(row["ratio"] for row in rows) / fmean(row["stderr"] for row in rows) < 1.4


def test_a_familys_seed_is_held_unless_it_is_random_and_either_is_said(cli):
    held = cli("scan planted --param pairs=3,4")
    assert "`seed` is held at 0; seed=random" in held.out and "exact" in held.out
    averaged = cli("scan planted --param pairs=3,4 --param seed=random --draws 5")
    assert "averaged over 5 random values of seed" in averaged.out and "held" not in averaged.out
    assert "mean of 5 draws, each exact" in averaged.out


def test_a_bad_point_costs_its_own_row(cli):
    done = cli("scan planted --param pairs=0,3 --algorithm rdo,one-sided-greedy --json")
    assert [row["ratio"] is None for row in done.json] == [True, True, False, True]
    assert all(row.keys() == done.json[2].keys() for row in done.json)
    assert "at least 1" in done.json[0]["error"] and "odd cycle" in done.json[3]["error"]
    assert done.err.count("failed:") == 3


def test_one_failed_draw_leaves_no_mean(tmp_path):
    @hardsearch.family(n=(2, 9), seed="seed")
    def picky(n=2, seed=0):
        if n == 3 and seed % 4 == 0:
            raise SystemExit("no")
        return nx.path_graph(n)

    with pytest.warns(UserWarning, match=r"1 of 2 rows have no ratio.*with seed=\d+: SystemExit: no"):
        frame = hardsearch.scan(picky, params={"n": [2, 3], "seed": "random"}, runs=tmp_path)
    assert frame["ratio"].isna().tolist() == frame["error"].notna().tolist() == [False, True]


def test_a_result_under_the_guarantee_is_refused_with_status_1(cli, monkeypatch):
    def forged(_algorithm, instance, _steps):
        return Fraction(1) if instance.vertices == 6 else Fraction(2)

    monkeypatch.setattr("hardsearch.algorithms.algorithm.Algorithm.exact", forged)
    done = cli("scan bomb --param n=2,3")
    assert done.status == 1 and "under its guarantee" in done.err
    assert "1.000000" in done.out and "failed" in done.out and "0.333" not in done.out


def test_the_frame_has_numeric_columns_and_keeps_a_parameter_apart_from_a_result(tmp_path):
    params = {"pairs": (3, 5), "degree": 2.5, "seed": [1, 2]}
    frame = hardsearch.scan(
        "planted", ["rdo", "mrg"], params=params, samples=50, seed=2**64 - 1, runs=tmp_path
    )
    assert len(frame) == 12 and list(frame)[:4] == ["pairs", "degree", "param_seed", "algorithm"]
    numeric = set(frame.select_dtypes("number"))
    assert numeric >= {"pairs", "degree", "param_seed", "ratio", "stderr", "samples", "vertices", "optimum"}
    assert set(frame["seed"]) == {2**64 - 1} and set(frame["param_seed"]) == {1, 2}
    assert hardsearch.resume(frame.attrs["run"], runs=tmp_path).equals(frame)


def test_counts_past_64_bits_fit_a_frame(tmp_path):
    frame = hardsearch.scan("bomb", "mrg", params={"n": [10, 10**30]}, method="limit", runs=tmp_path)
    assert frame["edges"].tolist() == pytest.approx([55, 5e59])


def test_an_entry_brings_its_algorithm_and_a_scan_touches_no_zoo(cli):
    assert cli("scan fe9975f5a897 --limit --json").json[0]["algorithm"] == "mrg"
    assert [path.name for path in Path().iterdir()] == ["runs"]


@given(graphs(weighted=True) | blueprints(weighted=True))
def test_a_stored_source_keeps_its_digest(instance):
    assert instance_digest(from_data(to_data(instance))) == instance_digest(instance)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("paw --param n=1,2", "unknown parameter"),
        ("60453ff28ffc --param n=1,2", "not a family"),
        ("pow", "not a family, a file or a zoo id"),
        ("bomb --param n=2..9 --points 1", "points"),
        ("bomb --param n=2,3 --across m", "--across"),
        ("bomb --plot plot.gif", ".png"),
        ("bomb --csv --latex", "together"),
        ("bomb --limit --exact", "together"),
        ("bomb --samples 0", "--limit"),
        ("bomb --algorithm rdo,best", "unknown algorithm"),
        ("bomb --algorithm rdo,mrg --g 0:0.5,1:0.6", "one algorithm"),
        ("bomb --workers 0", "workers"),
        ("planted --draws 5", "seed=random"),
        ("bomb --param perturb=1 --draws 9 --samples 10", "at least 18"),
        ("double-bomb --param n1=1..9999 --param n2=1..9999 --points 9999", "limit is 1,000,000"),
    ],
)
def test_bad_input_is_refused_before_there_is_a_run(cli, line, cause):
    done = cli(f"scan {line}")
    assert (done.status, done.out) == (2, "") and cause in done.err
    assert not list(Path().iterdir())


def test_a_scan_without_any_result_is_an_error(cli):
    done = cli("scan paw --param scale=1,2 --plot plot.png")
    assert (done.status, done.out) == (2, "") and "explicit lists" in done.err
    assert not Path("plot.png").exists()
