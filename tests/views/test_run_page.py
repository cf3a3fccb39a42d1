import html
from types import SimpleNamespace

import pandas as pd
import pytest

from hardsearch.errors import InputError
from hardsearch.instances.families import FAMILIES
from hardsearch.views.run_page import write_run_page

COLUMNS = ["number", "state", "space", "score", "vertices", "seconds", "elapsed"]
PARAMETERS = ["params_n", "params_<i>$x$", "params_unused"]
TRIALS = [
    (0, "complete", "small", 0.70, 4, 1.0, 1.0, 4, None, None),
    (1, "complete", "blueprint", 0.6512, 800, 1.0, 2.0, None, "</svg><script>", None),
    (2, "pruned", "blueprint", 0.5123, 800, 1.0, 2.5, 9, True, 1),
    (3, "failed", "small", None, None, 0.0, 3.0, None, None, None),
    (4, "complete", "small", 0.625, 4, 1.0, 4.0, 5000, False, None),
]


def run_of(folder, trials, algorithm="rdo"):
    """As much of a run as its page reads."""
    finds = [SimpleNamespace(trial=4, space="small", score=0.625, instance=FAMILIES["paw"]())]
    return SimpleNamespace(
        name="night",
        folder=folder,
        settings={"algorithm": algorithm, "graphs": "general"},
        live=True,
        archived=["0123456789ab"],
        trials=lambda: pd.DataFrame(trials, columns=COLUMNS + PARAMETERS),
        finds=lambda: finds if trials else [],
    )


def test_the_page_has_the_plots_and_finds_and_calls_scores_biased(tmp_path):
    path = write_run_page(run_of(tmp_path, TRIALS))
    page = path.read_text(encoding="utf-8")
    assert list(tmp_path.iterdir()) == [path]
    for phrase in "best so far", "biased low", "Score 0.6250", "perfect matching", "zoo show 0123456789ab":
        assert phrase in page
    assert "0.6512" in page and "0.5123" not in page and "unused" not in page  # a pruned score is no result
    assert "<script" not in page and "<i>" not in page and "<i>$x$" in html.unescape(page)


def test_a_run_without_trials_of_the_users_own_algorithm_has_a_page(tmp_path):
    path = write_run_page(run_of(tmp_path, [], algorithm="absent.py:mine"), out=tmp_path / "out")
    assert path == tmp_path / "out" / "report.html"
    assert "No trial has a score yet" in path.read_text(encoding="utf-8")


def test_only_the_page_of_a_run_is_replaced(tmp_path):
    run, path = run_of(tmp_path, []), tmp_path / "page.html"
    assert write_run_page(run, out=path) == write_run_page(run, out=path) == path
    path.write_text("mine")
    with pytest.raises(InputError, match="left alone"):
        write_run_page(run, out=path)
    assert path.read_text() == "mine"
