"""The commands that the pages print are run as they stand there."""

import shlex
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import hardsearch
from hardsearch.views.site import build_site
from hardsearch.views.site.commands import ZooFlags, commands_for
from hardsearch.zoo.sources import built_in_algorithm
from hardsearch.zoo.store import Zoo, curated_folder
from tests.cases import cases
from tests.views.browsing import open_entry, reading
from tests.views.kinds import KINDS, curated, zoo_of

RULE = """import hardsearch

@hardsearch.adaptive
def mine(degree, other):
    return degree, 1 / other
"""


def offered(entry, downloads=()):
    return commands_for(entry, built_in_algorithm(entry), downloads)


def on_the_page(page, id, slow_too=False):
    """Each command by its name, as a reader would copy it."""
    open_entry(page, id)
    if page.locator("#code").count():
        page.fill("#code", f"{Path('my rules.py').absolute()}:mine")
    offers = page.locator(".offer" if slow_too else ".offer:not(:has(.slow))").all()
    return {offer.get_attribute("id"): offer.locator("code").inner_text() for offer in offers}


def paste(cli, line):
    program, *words = shlex.split(line)
    done = cli("", *words)
    assert (program, done.status) == ("hardsearch", 0), f"{line}\n{done.err}"
    if words[0] == "rerun":
        assert done.out.splitlines()[1].endswith(" ok"), done.out
    if "proof.py" in words:
        assert "PROVED" in subprocess.check_output([sys.executable, "proof.py"], text=True)


@pytest.fixture
def brief_sampling(monkeypatch, fewer_particles):
    """Fewer samples where a command chooses their number. No limit of size changes."""
    monkeypatch.setattr("hardsearch.evaluation.evaluate.DEFAULT_SECONDS", 0.01)
    monkeypatch.setattr("hardsearch.analysis.explain.SECONDS", 0.01)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_the_commands_of_a_curated_entry_run_from_anywhere(browser, cli, kind, monkeypatch, brief_sampling):
    """Those that warn of minutes are run under HARDSEARCH_LONG."""
    entry, zoo = curated(kind), Zoo(curated_folder())
    monkeypatch.setattr(zoo, "entries", lambda: [entry])
    site, seen = build_site(zoo, Path("site")).parent, []
    for way in "disk", "served":
        with reading(browser, site, way) as page:
            seen.append(on_the_page(page, entry.id, slow_too=cases(0, 1)))
    assert seen[0] == seen[1] and "show" in seen[0] and "--zoo" not in str(seen)
    for line in seen[0].values():
        paste(cli, line)


@pytest.mark.slow
def test_the_commands_of_your_own_zoo_run(
    browser, cli, way, monkeypatch, brief_sampling, quick_archiving, quick_pages
):
    """A served page is for the folder where it was built, and one on disk for any folder."""
    Path("my rules.py").write_text(RULE)
    zoo = Zoo("Jo's zoo")
    proved = hardsearch.prove("bomb", "mrg", params={"n": 90}, add=True, zoo=zoo).entry
    [small] = hardsearch.add_to_zoo("planted", "ranking", params={"pairs": 3}, zoo=zoo)
    [own] = hardsearch.add_to_zoo("paw", "my rules.py:mine", zoo=zoo)
    with reading(browser, build_site(zoo, Path("it's a site")).parent, way) as page:
        pages = [on_the_page(page, entry.id, slow_too=True) for entry in (proved, small.entry, own.entry)]
    assert pages[0].keys() == {"rerun", "resample", "prove", "explain", "show", "compare", "family"} | (
        set() if proved.instance.vertices + proved.instance.edges <= 5000 else {"list"}
    )
    assert pages[1].keys() == pages[2].keys() == {"rerun", "explain", "show", "compare"}
    if way == "disk":
        Path("elsewhere").mkdir()
        monkeypatch.chdir("elsewhere")
    for commands in pages:
        for line in commands.values():
            paste(cli, line)
    for command in "prove", "explain", "eval":
        done = cli(command, proved.id)
        assert done.status == 2 and "--zoo DIR" in done.err


@pytest.mark.slow
def test_the_command_of_an_empty_zoo_fills_it(browser, cli, way, quick_archiving):
    with reading(browser, build_site(Zoo("my zoo"), Path("site")).parent, way) as page:
        add, search = page.locator(".command code").all_inner_texts()
    paste(cli, add)
    assert len(Zoo("my zoo").entries()) == 1 and search.endswith(" --zoo 'my zoo'")


def test_a_zoo_outside_the_working_folder_is_not_named_and_its_entry_is_found(
    cli, entries, monkeypatch, quick_pages
):
    entry = entries["paw"]
    zoo = zoo_of(Path("private").absolute(), entry)
    inside = ZooFlags(zoo, Path("site")).of(entry)
    Path("work").mkdir()
    monkeypatch.chdir("work")
    build_site(zoo, Path("site"))
    outside = ZooFlags(zoo, Path("site").absolute()).of(entry)
    assert (inside, outside) == (" --zoo private", f" --zoo site/entries/{entry.id}")
    paste(cli, f"hardsearch rerun {entry.id}{outside}")
    assert ZooFlags(Zoo("../private"), Path("site")).of(entry) == " --zoo ../private"
    assert [ZooFlags(Zoo(), Path("site")).of(one) for one in (entry, curated("exact"))] == ["", None]


@pytest.mark.parametrize(
    ("kind", "name", "refused"),
    [
        ("a long chain", "list", "zoo export {} --format prefs"),
        ("too large to sample", "compare", "eval {} --algorithm all"),
        ("best, too large to explain", "explain", "explain {}"),
    ],
)
def test_what_is_past_a_limit_is_not_offered(cli, kind, name, refused):
    entry = curated(kind)
    assert name not in offered(entry) and name in offered(curated("explicit and sampled"))
    assert cli(refused.format(entry.id)).status == 2


def test_what_may_take_minutes_says_so():
    def warned(entry):
        return {name for name, command in offered(entry).items() if command.warning}

    small = curated("exact")
    assert not warned(small) and warned(replace(small, result=replace(small.result, seconds=100))) == {
        "rerun"
    }
    assert warned(curated("a long chain")) == {"rerun", "resample", "prove", "compare"}
    assert "list" in warned(curated("own g"))
