"""What the site works out before it makes a page: records, frontiers, claims, axes, citations and origins."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hardsearch.algorithms.published import BOUNDS, CREDITS, MAXIMAL, UNKNOWN
from hardsearch.views.citations import cited
from hardsearch.views.origins import story_of
from hardsearch.views.site.axes import count_axis, linear_axis
from hardsearch.views.site.claims import claim_of
from hardsearch.views.site.frontiers import by_size, by_types
from hardsearch.views.site.records import records_of
from hardsearch.zoo.classes import GraphClass
from hardsearch.zoo.entry import Origin
from hardsearch.zoo.standings import beaten, records
from hardsearch.zoo.store import Zoo, curated_folder
from tests.views.kinds import curated

OWN_G = {"algorithm": "perturbed-greedy", "g": ((0, 0.5), (1, 0.5))}


def claiming(entry, bound, scale=1, **changes):
    """A blueprint's entry with another bound, and by its `scale` another id."""
    instance = entry.instance.with_counts([t.count * scale for t in entry.instance.types])
    return replace(entry, instance=instance, result=replace(entry.result, upper_bound=bound, **changes))


def holders(*entries, finds=()):
    rows = records_of(entries, finds).items()
    return {
        (name, row.graphs): [r.entry for r in row.held] for name, each in rows for row in each if row.held
    }


def test_only_an_upper_bound_counts_against_a_published_instance(entries):
    large = entries["large"]
    lucky, sound = claiming(large, 0.66, ratio=0.640), claiming(large, 0.644, 2, ratio=0.643)
    assert not beaten(lucky) and [b.citation[:4] for b in beaten(sound)] == ["Tang", "Mukh"]
    assert not beaten(replace(entries["paw"], origin=lucky.origin))
    held = holders(entries["paw"], lucky, sound, claiming(large, 0.6, **OWN_G))
    assert held == {("rdo", "general"): [sound], ("rdo", "bipartite"): [sound]}


def test_the_site_counts_the_sampled_bounds_behind_a_record_as_the_list_does():
    entries = Zoo(curated_folder()).entries()
    listed = {(r.entry.id, r.graphs): r.among for r in records(entries) if r.among}
    rows = (row for each in records_of(entries, ()).values() for row in each)
    shown = {(r.entry.id, row.graphs): r.among for row in rows for r in row.held if r.among}
    assert len(both := listed.keys() & shown.keys()) > 10
    assert all(listed[key] == shown[key] for key in both)


def test_a_narrow_class_leads_only_by_beating_something_and_a_find_stands_beside_ours(entries):
    large, sparse = entries["large"], (GraphClass(girth=4),)
    weak = replace(claiming(large, 0.7), classes=sparse)
    strong = replace(claiming(large, 0.641, 2), classes=sparse)
    wide = claiming(large, 0.8, 3)
    leaders = [holders(*some).get(("rdo", "bipartite")) for some in ([weak], [strong], [weak, wide])]
    assert leaders == [None, [strong], [weak]]
    assert holders(wide, strong, finds={strong.id})["rdo", "bipartite"] == [wide, strong]
    assert holders(wide, strong, finds={wide.id})["rdo", "bipartite"] == [strong]


@given(st.lists(st.tuples(st.integers(2, 12), st.integers(60, 70), st.booleans()), min_size=1, max_size=12))
def test_a_frontier_gives_the_lowest_bound_within_every_size(entries, drawn):
    large = entries["large"]
    some = [claiming(large, bound / 100, vertices=n, bipartite=sided) for n, bound, sided in drawn]
    [panel] = by_size([*some, claiming(large, 0.1, vertices=2, **OWN_G)])
    steps = {frontier.graphs: frontier.steps for frontier in panel.frontiers}
    for graphs in "general", "bipartite":
        for most in range(1, 14):
            lowest = [
                bound / 100 for n, bound, sided in drawn if n <= most and (sided or graphs == "general")
            ]
            shown = [step.value for step in steps.get(graphs, []) if step.size <= most]
            assert shown[-1:] == sorted(lowest)[:1] and len(set(shown)) == len(shown)


def test_a_limit_belongs_to_no_size():
    limit, exact = curated("too large to sample"), curated("exact")
    small = replace(exact, result=replace(exact.result, algorithm="mrg"))
    [[general]] = (panel.frontiers for panel in by_size([limit, small]))
    assert [step.entry for step in general.steps] == [small] and general.beyond.value == 0.639877
    assert [[step.size for step in f.steps] for f in by_types([limit, small])[0].frontiers] == [[28], [28]]


def test_a_claim_is_the_lowest_bound_and_beats_only_what_it_clears(entries):
    both, large = curated("proved and sampled"), entries["large"]
    assert claim_of(both)[1:3] == (0.594243, "proved")
    assert claim_of(claiming(both, 0.594))[1:3] == (0.594, "sampled")
    assert claim_of(claiming(both, 0.7, bipartite=True))[1:4] == (0.7, "sampled", True)  # not for long
    assert claim_of(curated("exact")).headline == "exactly 5/8"
    paper = BOUNDS["rdo"][0].hardest
    near, under = claim_of(claiming(large, 0.6457)), claim_of(claiming(large, 0.645))
    assert (near.beats(paper), near.rounding_doubt(paper)) == (False, "0.6455")
    assert (under.beats(paper), under.rounding_doubt(paper)) == (True, None)
    assert not claim_of(claiming(large, 0.6, **OWN_G)).beats(paper)
    assert not claim_of(replace(under.entry, origin=Origin("family", published=True))).beats(paper)


@given(st.lists(st.floats(0, 1), min_size=1), st.lists(st.integers(1, 20_000_000), min_size=1))
def test_an_axis_holds_its_values_and_its_labels_are_true(values, counts):
    axis, logarithmic = linear_axis(values), count_axis(counts)
    assert axis.low - 1e-9 <= min(values) <= max(values) <= axis.high + 1e-9 and 2 <= len(axis.ticks) <= 6
    assert all(float(label) == pytest.approx(tick) for tick, label in axis.ticks.items())
    assert all(0 < logarithmic.share(count) < 1 for count in counts) and 1 <= len(logarithmic.ticks) <= 8


def test_every_work_that_a_bound_or_a_credit_names_is_a_link():
    tables = [bounds for pair in BOUNDS.values() for bounds in pair if bounds]
    sources = {bound.source for bounds in tables for bound in (*bounds.guarantees, *bounds.instances)}
    for source in (sources | set(CREDITS.values())) - {MAXIMAL.guarantee.source, UNKNOWN.guarantee.source}:
        pieces = cited(source, "guide.html").split("</a>")
        unlinked = "".join(piece.partition("<a ")[0] for piece in pieces)
        assert len(pieces) > 1 and unlinked == unlinked.lower(), source
    assert cited("<b>Dyer and Frieze").startswith('&lt;b&gt;<a class="cite" href="https://doi.org/')


@pytest.mark.parametrize(
    ("origin", "told"),
    [
        (
            Origin("search", "folded", {"start": "duplicate", "pairs": 8, "pick": 0.225}, "night", 0),
            "Found by a search among bipartite double covers of blueprints, in trial 0 of the run “night”. "
            "It began from an earlier find, with a part of it duplicated.",
        ),
        (Origin("search", "bomb", {"n": 5}), "Found by a search of the family bomb, with n = 5."),
        (Origin("search", "mixtures-of-12"), "Found by a search among mixtures of graphs of 12 vertices."),
        (Origin("family", "bomb", {"n": 5, "join": None}), "Built by hardsearch's family bomb, with n = 5."),
        (Origin("file", "Mine.prefs"), "Read from the file Mine.prefs."),
        (Origin("file", "instance.json", note="By hand.\n\nMore."), "By hand."),
        (Origin("user", parameters={"scale": 2}, parent="ab"), "Changed from another entry, with scale = 2."),
    ],
)
def test_an_origin_is_told_in_sentences(origin, told):
    assert story_of(origin).told == told
