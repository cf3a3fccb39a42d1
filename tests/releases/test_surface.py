"""Every call and command line that a release accepted is still accepted. format_N/surface.json lists them."""

import json
from pathlib import Path

import pytest

from tests.releases.surface import surface

RELEASES = sorted(Path(__file__).parent.glob("format_*"))
BY_POSITION = "positional_only", "positional_or_keyword"
# A seed that is not given has always meant 0, and a tolerance on a ratio 0.001. Later releases spell those
# None.
RESPELT = {("seed", "0", "None"), ("tolerance", "0.001", "None")}


@pytest.fixture(scope="module")
def present():
    return surface()


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def released(request):
    return json.loads((request.param / "surface.json").read_text())


def broken_calls(old, new):
    """The ways in which a call that fitted the old parameters may not fit the new ones, or means another."""
    old, new = ({name: text.partition(" = ")[::2] for name, text in each.items()} for each in (old, new))
    positions = [name for name, (kind, _) in new.items() if kind in BY_POSITION]
    kinds = {kind for kind, _ in new.values()}
    for position, (name, (kind, default)) in enumerate(old.items()):
        if kind.startswith("var_"):
            if kind not in kinds:
                yield f"*{name} is gone"
        elif name not in new:
            yield f"{name} is gone"
        elif kind in BY_POSITION and positions[position : position + 1] != [name]:
            yield f"{name} has moved"
        elif kind != "positional_only" and new[name][0] == "positional_only":
            yield f"{name} is no keyword"
        elif default and not new[name][1]:
            yield f"{name} is required"
        elif default not in ("", "...", new[name][1]) and (name, default, new[name][1]) not in RESPELT:
            yield f"{name} has another default"
    for name, (kind, default) in new.items():
        if name not in old and not default and not kind.startswith("var_"):
            yield f"{name} is required"


def broken_lines(old, new):
    for flag, how in old.items():
        was, now = how.removesuffix(", required"), new.get(flag, "").removesuffix(", required")
        if now != was and (was, now) != ("value", "values"):
            yield f"{flag} took a {was}"
    for flag, how in new.items():
        if how.endswith("required") and not old.get(flag, "").endswith("required"):
            yield f"{flag} is required"


@pytest.mark.parametrize(("part", "broken"), [("python", broken_calls), ("commands", broken_lines)])
def test_what_a_release_accepted_is_accepted(released, present, part, broken):
    assert released[part].keys() - present[part].keys() == set()
    faults = [
        (name, fault) for name, old in released[part].items() for fault in broken(old, present[part][name])
    ]
    assert faults == []


def test_the_families_and_algorithms_keep_their_names(released, present):
    assert set(released["algorithms"]) <= set(present["algorithms"])
    for name, parameters in released["families"].items():
        assert set(parameters) <= set(present["families"][name])


def test_each_kind_of_break_is_seen():
    either, keyword = "positional_or_keyword", "keyword_only"
    old = {"a": either, "b": f"{either} = 1", "c": f"{keyword} = 1", "d": f"{keyword} = 1", "e": keyword}
    new = {"a": "positional_only", "b": f"{keyword} = 1", "c": keyword, "d": f"{keyword} = 2", "f": keyword}
    assert list(broken_calls(old, new)) == [
        "a is no keyword",
        "b has moved",
        "c is required",
        "d has another default",
        "e is gone",
        "f is required",
    ]
    old, new = {"--a": "switch", "--b": "values"}, {"--b": "value", "--c": "value, required"}
    assert list(broken_lines(old, new)) == ["--a took a switch", "--b took a values", "--c is required"]
