"""One self-contained page about a run. It only reads the run, so the search may still be going."""

from __future__ import annotations

import os
import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Any

from markupsafe import Markup

from hardsearch.algorithms import NAMES, get_algorithm
from hardsearch.errors import InputError
from hardsearch.files import write_atomically, writing
from hardsearch.views import plots
from hardsearch.views.backends import to_svg
from hardsearch.views.drawing import pictures
from hardsearch.views.pages import GENERATOR, render

if TYPE_CHECKING:
    import pandas as pd

    from hardsearch.search.runs import Run

PAGE = "report.html"


def write_run_page(run: Run, *, out: str | os.PathLike[str] | None = None) -> Path:
    """Write the page as `out`, or as report.html in the folder `out`, which is the run's by default."""
    path = Path(run.folder if out is None else out)
    with writing(path):
        if path.is_dir() or path.suffix.lower() not in (".html", ".htm"):
            path /= PAGE
        if path.is_file() and GENERATOR.encode() + b"\n<title>Run " not in path.read_bytes():
            raise InputError(f"{path} is not the page of a run, so it is left alone; choose another file")
    write_atomically(path, _page(run))
    return path


def _page(run: Run) -> str:
    trials = run.trials()
    scored = trials[(trials["state"] == "complete") & trials["score"].notna()]
    # The name of a user's algorithm is never loaded: looking at a run runs none of their code.
    name = run.settings["algorithm"]
    algorithm = get_algorithm(name) if name in NAMES else None
    bounds = algorithm.bounds(run.settings["graphs"] == "bipartite") if algorithm else None
    published = bounds.hardest if bounds and not run.settings.get("g") else None
    return render(
        "run.html",
        run=run,
        states=trials["state"].value_counts().to_dict(),
        published=published,
        spaces=_spaces(trials),
        progress=plots.progress(scored, published) if len(scored) else None,
        by_parameter=plots.score_by_parameter(scored),
        max_points=plots.MAX_POINTS,
        finds=[(find, Markup(to_svg(pictures(find.instance, algorithm)[0]))) for find in run.finds()],
        journal=shlex.quote(str(run.folder / "study.journal")),
    )


def _spaces(trials: pd.DataFrame) -> list[dict[str, Any]]:
    rows = []
    for space, group in trials.groupby("space"):
        scores = group["score"][group["state"] == "complete"].dropna()
        best = scores.min() if len(scores) else None
        rows.append({"name": space, "trials": len(group), "seconds": group["seconds"].sum(), "best": best})
    return rows
