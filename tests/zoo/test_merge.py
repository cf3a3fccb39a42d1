"""`zoo merge`: it checks what it admits, keeps the better evidence, loses nothing, and says what it did."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import hardsearch
from hardsearch import Zoo
from hardsearch.zoo.entry import read_entry

HERE = Path(__file__).parent
MINE = """import hardsearch

@hardsearch.vertex_iterative
def mine(graph, rng):
    return rng.permutation(graph.vertices), None
"""


def add(zoo, source="bomb", algorithm="mrg", samples=200, seed=1, **more):
    params = {"n": 20} if source == "bomb" else None
    return hardsearch.add_to_zoo(
        source, algorithm, params=params, samples=samples, seed=seed, zoo=zoo, **more
    )[0].entry


def files_of(*folders):
    return {path: path.read_bytes() for folder in folders for path in Path(folder).rglob("*.json")}


def outcomes(done):
    return [one["outcome"] for one in json.loads(done.out)]


@pytest.mark.parametrize(("ours", "theirs"), [(200, 900), (900, 200)])
def test_the_better_evidence_and_both_notes_stay_and_a_second_merge_changes_nothing(cli, ours, theirs):
    id = add("ours", samples=ours, note="mine").id
    add("theirs", samples=theirs, seed=2, note="theirs")
    new = add("theirs", "paw", samples=None)
    before = files_of("theirs")
    done = cli("zoo merge theirs --zoo ours")
    assert done.status == 0 and "1 added, 1 improved, 0 already known, 0 left out" in done.out
    assert ("900 samples in place of 200 samples" in done.out) == (theirs > ours)
    merged = Zoo("ours").get(id)
    assert (merged.result.samples, merged.origin.note) == (900, "mine\n\ntheirs")
    assert Zoo("ours").get(new.id) == new and files_of("theirs") == before
    after = files_of("ours")
    assert outcomes(cli("zoo merge theirs ours --zoo ours --json")) == ["known"] * 4
    assert files_of("ours") == after and all(one.ok for one in hardsearch.rerun(zoo="ours"))


@pytest.mark.parametrize("have_it", [False, True])
def test_a_forged_result_is_left_out_and_the_rest_come_in(cli, have_it):
    if have_it:
        add("ours", samples=100)
    honest, good = add("theirs"), add("theirs", "paw", samples=None)
    result, shift = honest.result, 1e-4
    interval = tuple(end - shift for end in result.interval)
    lower = replace(
        result,
        ratio=result.ratio - shift,
        upper_bound=result.upper_bound - shift,
        interval=interval,
        lower_bound=result.lower_bound - shift,
    )
    Zoo("theirs").save(replace(honest, result=lower))
    assert not Zoo("theirs").problems
    done = cli("zoo merge theirs --zoo ours")
    assert done.status == 1 and f"{honest.id}.json: disagrees: ratio: stored" in done.out
    assert {e.id: e.result.samples for e in Zoo("ours").entries()} == {good.id: None} | (
        {honest.id: 100} if have_it else {}
    )


def test_a_forged_proof_is_left_out_although_the_result_is_ours(cli):
    entry = add("ours", algorithm="mrg")
    Zoo("theirs").save(replace(entry, proved=0.66))
    done = cli("zoo merge theirs --zoo ours --json")
    assert done.status == 1 and outcomes(done) == ["disagrees"] and Zoo("ours").get(entry.id) == entry


def test_unreadable_files_are_named_and_a_wrong_path_changes_nothing(cli):
    entry = add("theirs", "paw", samples=None)
    Path("theirs/cut.json").write_text(entry.to_json()[:50])
    Path("graph.txt").write_text("1 2\n")
    Path("empty").mkdir()
    for wrong, cause in ("nowhere", "no file or folder nowhere"), ("empty", "has no entries"):
        assert cause in cli(f"zoo merge theirs {wrong} --zoo ours").err and not Path("ours").exists()
    done = cli("zoo merge theirs graph.txt --zoo ours")
    assert done.status == 2 and "cut.json: unreadable" in done.out and "hardsearch zoo add" in done.out
    assert Zoo("ours").entries() == [entry]


def test_a_relabelled_copy_is_one_entry_with_the_better_evidence_and_both_ids(cli):
    lists = hardsearch.load("bomb", params={"n": 20}).expand().preferences()
    renamed = {f"x{v}": [f"x{u}" for u in row] for v, row in reversed(lists.items())}
    ours, theirs = add("ours", lists), add("theirs", renamed, samples=900, note="seen in May")
    assert outcomes(cli("zoo merge theirs --zoo ours --json")) == ["improved"]
    [entry] = Zoo("ours").entries()
    assert (entry.id, entry.result.samples, entry.origin.note) == (ours.id, 900, "seen in May")
    assert Zoo("ours").get(theirs.id) == theirs and hardsearch.rerun(ours.id, zoo="ours")[0].ok
    assert outcomes(cli("zoo merge theirs --zoo ours --json")) == ["known"]
    assert Zoo("ours").entries() == [entry]


def test_a_retired_entry_stays_retired_unless_either_side_lists_it(cli):
    first, second = add("source", "paw", samples=None), add("source")
    Zoo("theirs").retire(first)
    Zoo("theirs").save(second)
    Zoo("ours").retire(second)
    assert outcomes(cli("zoo merge theirs --zoo ours --json")) == ["improved", "added"]
    assert Zoo("ours").entries() == [second] and Zoo("ours").get(first.id) == first


def test_an_entry_of_an_own_algorithm_needs_it_or_the_users_word(cli):
    Path("mine.py").write_text(MINE)
    entry = add("theirs", "paw", "mine.py:mine", samples=50)
    done = cli("zoo merge theirs --zoo ours")
    assert done.status == 2 and "--algorithm FILE.py:NAME" in done.err and not Zoo("ours").entries()
    assert "not checked" in cli("zoo merge theirs --zoo trusting --unchecked").out
    assert outcomes(cli("zoo merge theirs --zoo ours --algorithm mine.py:mine --json")) == ["added"]
    assert Zoo("ours").entries() == Zoo("trusting").entries() == [entry]


@pytest.mark.slow
@pytest.mark.parametrize("format", [1, 2, 3])
def test_entries_of_every_format_come_in_whole(cli, format):
    shutil.copytree(HERE / f"format_{format}", "theirs")
    merged = hardsearch.merge_into_zoo("theirs", unchecked=True, zoo="ours")
    assert {one.outcome for one in merged} <= {"added", "improved", "known"}
    for path in Path("theirs").glob("*.json"):
        theirs = read_entry(path)
        assert Zoo("ours").get(theirs.id).to_dict() == theirs.to_dict()
