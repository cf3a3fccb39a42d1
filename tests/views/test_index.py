"""The curated zoo's index, and the drawings that come from it. `hardsearch zoo index` mends most failures."""

import re
import runpy
import sys
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest

import hardsearch
from hardsearch.algorithms import NAMES, ONLINE, get_algorithm
from hardsearch.instances.families import FAMILIES
from hardsearch.views import measures
from hardsearch.views.drawing import draw, pictures
from hardsearch.views.index import index_files
from hardsearch.views.surveys import read_surveys, survey
from hardsearch.views.words import describe
from hardsearch.zoo.entry import Origin
from hardsearch.zoo.store import Zoo, curated_folder, curated_ids

ROOT, FOLDER = Path(__file__).parents[2], curated_folder()
ENTRIES = [entry for entry in Zoo(FOLDER).entries() if entry.id in curated_ids()]
SURVEYS = read_surveys(FOLDER)
MEND = "run `hardsearch zoo index` in the checkout"


def test_the_index_is_what_the_curated_entries_give():
    assert SURVEYS.keys() == curated_ids(), MEND
    for entry in ENTRIES:
        expected = set(NAMES) if entry.instance.has_arrivals else set(NAMES) - set(ONLINE)
        measured = {other.name for other in SURVEYS[entry.id].others}
        assert measured | {one.algorithm for one in (entry.result, entry.versus) if one} == expected, MEND
    files = index_files(ENTRIES, SURVEYS)
    assert [name for name, text in files.items() if (FOLDER / name).read_text("utf-8") != text] == [], MEND
    assert {f"index/{path.name}" for path in (FOLDER / "index").iterdir()} < files.keys()
    assert all((FOLDER / link).is_file() for link in re.findall(r"\]\((.*?)\)", files["README.md"]))


@pytest.mark.parametrize("id", ["95506b20939d", "60453ff28ffc"])
def test_the_estimates_that_ship_are_those_of_a_fresh_survey(id):
    shipped, fresh = SURVEYS[id], survey(Zoo(FOLDER).get(id))
    rates = {row.name: row for row in fresh.losses.rows}
    for row in shipped.losses.rows:
        assert row.rate == pytest.approx(rates[row.name].rate, abs=5 * row.error + 1e-9)
    for old, new in zip(shipped.others, fresh.others, strict=True):
        assert (old.name, old.skipped) == (new.name, new.skipped)
        assert old.vertices != new.vertices or old.ratio == pytest.approx(new.ratio, abs=5 * old.error + 1e-9)


def test_a_type_has_its_stored_name_in_every_export_and_in_the_readme(cli):
    entry = Zoo(FOLDER).get("60453ff28ffc")
    counts = {t.name: f"{t.count:,}" for t in entry.instance.types}
    assert "U8" in counts and len(counts) == 8  # its numbers have gaps, which a drawing must keep
    shown = cli("zoo show", entry.id).out
    assert dict(re.findall(r"^([UV]\d+) has ([\d,]+) ", shown, re.MULTILINE)) == counts
    for svg in cli("zoo export --format svg", entry.id).out, (ROOT / "docs/hard-for-rdo.svg").read_text():
        assert dict(re.findall(r">([UV]\d+)</text>\n<text[^>]*>([\d,]+)<", svg)) == counts
    for format in "tikz", "json":
        assert set(re.findall(r"\b[UV]\d+\b", hardsearch.export(entry, format))) == counts.keys()


def test_a_chain_is_shown_by_its_start():
    chain, algorithm = FAMILIES["group-chain"](groups=500, n=1000), get_algorithm("franking")
    labels = set(re.findall(r">([UV]\d+)<", svg := draw(chain, "svg", algorithm=algorithm)))
    assert labels == {f"{letter}{k}" for letter in "UV" for k in range(1, 7)} and "of 1,000 types" in svg
    assert len(pictures(chain)[1].shapes) < 50
    rows = measures.losses(chain, algorithm).rows
    assert [row.name for row in rows] == [line.split()[0] for line in describe(chain)[1:25]]


@pytest.mark.parametrize(
    ("kind", "ends", "start_is_drawn"),
    [
        ("pair", [(a, a + 1) for a in range(59)], True),
        ("join", [(a, b) for a in range(60) for b in range(a + 1, min(a + 4, 60))], True),
        ("join", [(0, b) for b in range(1, 60)], False),
        ("join", [(58, 59)], False),
    ],
)
def test_a_blueprint_of_many_types_is_drawn_whatever_its_shape(kind, ends, start_is_drawn):
    arcs = ends + [(b, a) for a, b in ends]
    links = [tuple(hardsearch.Link(f"T{b}", kind) for a, b in arcs if a == k) for k in range(60)]
    blueprint = hardsearch.Blueprint(tuple(hardsearch.VertexType(f"T{k}", 4, links[k]) for k in range(60)))
    svg = draw(blueprint, "svg")
    assert "of 60 types" in svg and ("nearest to T0" in svg) == start_is_drawn


def test_zoo_index_lists_what_is_kept_and_keeps_users_text_and_files(cli, entries):
    zoo, note = Zoo("z"), "a|b <img src=x> [c](d)\n# e"
    assert "no kept entry" in cli("zoo index --zoo z").err
    zoo.save(first := replace(entries["own"], kept=True, origin=Origin("file", "instance.json", note=note)))
    zoo.save(entries["paw"])
    Path("z/README.md").write_text("mine")
    assert cli("zoo index --zoo z").status == 2 and Path("z/README.md").read_text() == "mine"
    Path("z/README.md").unlink()
    assert cli("zoo index --zoo z --json").json["left_out"] == [entries["paw"].id]
    text = Path("z/README.md").read_text("utf-8")
    assert r"a\|b \<img src=x\> \[c\](d) \# e" in text and "<b>" not in text and entries["paw"].id not in text
    Path(f"z/{first.id}.json").unlink()
    hardsearch.add_to_zoo(entries["paw"], zoo="z")
    assert cli("zoo index --zoo z").status == 0
    assert [path.stem for path in Path("z/index").glob("*.svg")] == [entries["paw"].id]


def test_a_wheel_takes_the_curated_entries_alone(tmp_path, monkeypatch):
    """The hook is run without its build system, which the tests do not install."""
    interface = SimpleNamespace(BuildHookInterface=SimpleNamespace)
    monkeypatch.setitem(sys.modules, "hatchling.builders.hooks.plugin.interface", interface)
    (tmp_path / "instance_zoo/index").mkdir(parents=True)
    for name in "ours.json", "found.json", "index/curated.txt":
        (tmp_path / "instance_zoo" / name).write_text("ours\n")
    data = {"force_include": {}}
    runpy.run_path(str(ROOT / "hatch_build.py"))["CuratedZoo"](root=tmp_path).initialize("standard", data)
    names = {name.removeprefix("hardsearch/zoo/curated/") for name in data["force_include"].values()}
    assert names == {"ours.json", "index/curated.txt", "index/surveys.jsonl"}
