import html
import re
from pathlib import Path
from urllib.parse import unquote

import pandas as pd
import pytest

import hardsearch
from hardsearch.algorithms import get_algorithm
from hardsearch.errors import InputError
from hardsearch.instances.families import FAMILIES
from hardsearch.runs.folder import sole_driver
from hardsearch.search.history.sensitivity import Effect, Point, Sensitivity, Skipped
from hardsearch.views.run_plots import score_limits
from tests.search.made_up import MARKUP, add_trials, archive

PAW = FAMILIES["paw"]()
TRIALS = [
    ("complete", 0.6512, "z"),
    ("pruned", 0.5123, "z"),
    ("failed", None),
    ("complete", 0.625, MARKUP),
    ("complete", 0.7, "a"),
]

pytestmark = pytest.mark.usefixtures("cli")


def source_of(name="night", **keywords):
    return hardsearch.write_run_page(hardsearch.open_run(name), **keywords).read_text(encoding="utf-8")


def text_of(source):
    source = re.sub(r'<(a|abbr) class="cite"[^>]*>([^<]*)</\1>', r"\2", source)
    return " ".join(html.unescape(re.sub(r"<style.*?</style>|<[^>]*>", " ", source, flags=re.DOTALL)).split())


def with_sensitivity(folder):
    point = Point(value=MARKUP, vertices=4, ratio=0.625, change=0, error=1e-4, comparison="tie")
    skipped = [Skipped(value="z", reason=MARKUP)]
    effect = Effect(name="<i>c", kind="choice", best="a", points=[point], skipped=skipped)
    fields = {"method": "sampled", "ratio": 0.625, "error": 1e-4, "idle": {"<i>d": "rdo sees no change"}}
    Sensitivity(trial=3, trials=5, parameters=[effect], **fields).write(folder)
    return folder


def test_it_says_whether_the_run_has_ended_and_when_it_last_improved():
    folder = add_trials("night", TRIALS, PAW)
    with sole_driver(folder):
        assert "Status Still running" in text_of(source_of())
    text = text_of(source_of())
    assert "Stopped before its end. To go on: hardsearch resume night" in text
    assert "last in trial 3, at 4 s" in text and "3 complete, 1 pruned, 1 failed" in text
    assert "a score of 0.625000 , which is the search's own and biased low" in text


def test_pruned_scores_are_on_no_axis_and_choices_are_not_ranked():
    add_trials("night", TRIALS, PAW)
    source = source_of()
    assert "<script" not in source and "<i>" not in source
    assert not re.search(r"\b0\.5[0-8]", text_of(source))
    assert f"{MARKUP[:16]} a z" in text_of(source[source.index('id="parameters"') :])


@pytest.mark.parametrize("trials", [5, None], ids=["this release", "an earlier one"])
def test_ids_have_ratios_and_finds_have_ids_which_link_to_the_entries(trials):
    entry = hardsearch.add_to_zoo("paw", "rdo", zoo="my #zoo")[0].entry
    archive(
        add_trials("night", TRIALS, PAW, zoo=str(Path("my #zoo").absolute())), entry, "my #zoo", 3, trials
    )
    source = source_of(out="pages/deep")
    text = text_of(source)
    assert "Status Finished" in text and f"Found 0.625000 (exact), as entry {entry.id}" in text
    assert "This equals the bound of 0.625 in Tang" in text
    assert f"Entry {entry.id} : 0.625000" in text and ("Trial 3:" in text) == (trials is None)
    assert f"zoo show {entry.id} --zoo '{Path('my #zoo').absolute()}'" in text
    assert f'href="#entry-{entry.id}"' in source and f'id="entry-{entry.id}"' in source
    [link] = re.findall(r'href="([^"#]*\.json)"', source)
    assert Path("pages/deep", unquote(link)).samefile(f"my #zoo/{entry.id}.json")


def test_it_says_that_a_published_bound_is_beaten():
    entry = hardsearch.Zoo().get("fe9975f5a897")
    archive(add_trials("night", [("complete", 0.64)], algorithm="mrg"), entry, "gone", 0, 1)
    bound = get_algorithm("mrg").bounds(True).best_known
    assert f"This is below the bound of {bound.figure} in {bound.citation}." in text_of(source_of())


def test_the_parameters_effects_replace_the_trials_and_stay_text():
    with_sensitivity(add_trials("night", TRIALS, PAW, family="absent.py:mine"))
    source = source_of()
    assert 'id="sensitivity"' in source and 'id="parameters"' not in source
    assert "<script" not in source and "<i>" not in source
    assert f"<i>c a does not matter ties with {MARKUP} (within 0.0003" in text_of(source)
    assert "has improved since" not in source
    add_trials("night", [("complete", 0.6)], PAW)
    assert "has improved since this was measured, in trial 5" in source_of()


def test_a_run_without_trials_of_the_users_own_algorithm_has_a_page():
    add_trials("night", [], algorithm="absent.py:mine")
    assert "No trial has a score yet" in source_of(out="out") and Path("out/report.html").exists()


def test_settings_are_plain():
    settings = {"params": {"n1": "100"}, "g": [[0.0, 0.5], [1.0, 0.6]], "fixed_graph": True, "seconds": 40.0}
    add_trials("night", [], start={"name": "paw", "parent": None}, **settings)
    source = source_of()
    for text in "n1=100", "0:0.5, 1:0.6", "yes", "40", "name=paw":
        assert f"<dd>{text}</dd>" in source


@pytest.mark.parametrize(("best", "graphs"), [("paw", "general"), ("bipartite-bomb", "bipartite")])
def test_the_published_bound_is_that_of_the_best_finds_class(best, graphs):
    add_trials("night", TRIALS[:1], FAMILIES[best]())
    bound = get_algorithm("rdo").bounds(graphs == "bipartite").best_known
    assert f"for {graphs} graphs: {bound.figure}, in Mukherjee (2026), unrefereed" in text_of(source_of())


@pytest.mark.parametrize("step", [1e-5, 1e-3])
@pytest.mark.parametrize("count", [2, 10])
def test_neither_an_outlier_nor_a_far_bound_nor_ties_flatten_the_axis(step, count):
    scores = pd.Series([0.646] * 20 + [0.646 + k * step for k in range(count)] + [0.9])
    assert score_limits(scores, 0.5) == pytest.approx((0.646, 0.646 + (count - 1) * step), abs=step / 2)
    assert score_limits(scores, 0.646 - step / 2)[0] < 0.646 - step / 2


def test_several_runs_have_one_page(cli):
    for name in "_<i>", "b":
        add_trials(name, TRIALS)
    assert cli("runs show _<i> b --out both.html").status == 0
    source = Path("both.html").read_text(encoding="utf-8")
    assert "<i>" not in source and "_<i> b" in text_of(source[source.index("<svg") :])


def test_only_the_page_of_a_run_is_replaced():
    add_trials("night", [])
    assert source_of(out="page.html") and source_of(out="page.html")
    Path("page.html").write_text("mine")
    with pytest.raises(InputError, match="left alone"):
        source_of(out="page.html")
    assert Path("page.html").read_text() == "mine"
