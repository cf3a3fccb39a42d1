"""One self-contained page about a run, or about several. It only reads them, so they may still be going."""

from __future__ import annotations

import os
import shlex
from collections.abc import Callable, Sequence
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hardsearch.algorithms import NAMES, get_algorithm
from hardsearch.errors import InputError
from hardsearch.files import write_atomically, writing
from hardsearch.runs.comparing import comparison
from hardsearch.runs.stored import AnyRun, plain_text
from hardsearch.search.history import effects
from hardsearch.search.history.reading import Run
from hardsearch.views import run_plots
from hardsearch.views.pages import GENERATOR, render
from hardsearch.views.run_finds import cards_of

if TYPE_CHECKING:
    import pandas as pd

PAGE = "report.html"


def write_run_page(run: Run, *, out: str | os.PathLike[str] | None = None) -> Path:
    """Write one self-contained web page about a search: its progress, its finds and its settings.

    Parameters
    ----------
    run : Run
        A search from `open_run` or `list_runs`. It may still be going.
    out : str or path, optional
        A file that ends in .html, or a folder in which to write report.html. The default is the run's own
        folder. An existing file is replaced only if it is the page of a run.

    Returns
    -------
    pathlib.Path
        The page.

    Examples
    --------
    >>> import hardsearch
    >>> found = hardsearch.run_search(family="bomb", params={"n": (2, 4)}, trials=2, name="first")
    >>> print(hardsearch.write_run_page(hardsearch.open_run("first")))
    runs/first/report.html
    """
    return _write(Path(run.folder if out is None else out), lambda path: _page(run, path.parent))


def write_comparison_page(runs: Sequence[AnyRun], out: Path) -> Path:
    """The same for several runs side by side."""
    chart = run_plots.progress_of_several({run.name: run.trials() for run in runs if isinstance(run, Run)})
    return _write(out, lambda _: render("runs.html", table=comparison(runs), progress=chart))


def _write(path: Path, page: Callable[[Path], str]) -> Path:
    with writing(path):
        if path.is_dir() or path.suffix.lower() not in (".html", ".htm"):
            path /= PAGE
        if path.is_file() and GENERATOR.encode() + b"\n<title>Run " not in path.read_bytes():
            raise InputError(f"{path} is not the page of a run, so it is left alone; choose another file")
    write_atomically(path, page(path))
    return path


def _page(run: Run, folder: Path) -> str:
    """Its links lead from this `folder`."""
    trials = run.trials()
    finds = run.finds()
    sensitivity = run.sensitivity()
    bipartite = finds[0].instance.bipartite if finds else run.within.bipartite
    # The name of a user's algorithm is never loaded: looking at a run runs none of their code.
    name = run.options.algorithm
    algorithm = get_algorithm(name) if name in NAMES else None
    published = run.options.bound_to_beat(algorithm, finds) if algorithm else None
    runs_flag = "" if run.folder.parent == Path("runs") else f" --runs {shlex.quote(str(run.folder.parent))}"
    return render(
        "run.html",
        run=run,
        totals=run.totals,
        now=datetime.now(),
        date=lambda time: time.astimezone().strftime("%Y-%m-%d %H:%M %Z"),
        resume=f"hardsearch resume {shlex.quote(run.name)}{runs_flag}",
        cards=cards_of(run, finds, None if run.options.aim_in_words else algorithm, folder),
        published=published,
        graphs="bipartite" if bipartite else "general",
        settings={name: plain_text(value) for name, value in run.given_settings().items()},
        spaces=_spaces(trials),
        progress=run_plots.progress(trials, published) if run.totals.improved else None,
        sensitivity=sensitivity,
        words=effects,
        effect_panels=run_plots.effect_panels(sensitivity) if sensitivity else {},
        by_parameter=[] if sensitivity else run_plots.score_by_parameter(trials),
        plots=run_plots,
        journal=shlex.quote(str(run.folder / "study.journal")),
    )


def _spaces(trials: pd.DataFrame) -> list[dict[str, Any]]:
    rows = []
    for space, group in trials.groupby("space"):
        scores = group["score"][group["state"] == "complete"].dropna()
        best = scores.min() if len(scores) else None
        rows.append({"name": space, "trials": len(group), "seconds": group["seconds"].sum(), "best": best})
    return rows
