"""Listing, showing and comparing runs of every kind. To add a kind, give it a line in `KINDS`."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from hardsearch.errors import InputError
from hardsearch.runs.comparing import side_by_side
from hardsearch.runs.folder import Folder, run_folder
from hardsearch.runs.stored import AnyRun
from hardsearch.search.history.reading import Run
from hardsearch.search.tuning.reading import StoredTuning
from hardsearch.sweeps.reading import StoredSweep
from hardsearch.views.scan_run import StoredScan

if TYPE_CHECKING:
    import pandas as pd


def _write_run_page(run: Run, out: Path | None) -> Path:
    from hardsearch.views.run_page import write_run_page  # which loads Matplotlib

    return write_run_page(run, out=out)


# Each kind, in the order of `runs list`, with what writes its page.
KINDS: dict[type[AnyRun], Callable[..., Path] | None] = {
    Run: _write_run_page,
    StoredSweep: None,
    StoredScan: None,
    StoredTuning: None,
}


def every_run(runs: Folder, problems: list[str]) -> list[AnyRun]:
    """Kind by kind, the oldest first. Why another does not open, and any damage, is added to `problems`."""
    return [run for kind in KINDS for run in kind.each_in(runs, problems)]


def open_runs(names: Iterable[str], runs: Folder) -> list[AnyRun]:
    """The runs of these names, each once, whatever their kinds."""
    opened = []
    for name in dict.fromkeys(names):
        folder = run_folder(name, runs)
        if (kind := next((one for one in KINDS if (folder / one.SETTINGS.FILE).exists()), None)) is None:
            raise InputError(f"there is no run {name!r} in {runs}")
        opened.append(kind(folder))
    return opened


def write_page(run: AnyRun, out: Path | None) -> Path | None:
    """None if its kind has no page."""
    write = KINDS[type(run)]
    return write(run, out) if write else None


def compare_runs(*names: str, runs: Folder = "runs") -> pd.DataFrame:
    """Set several runs side by side. A run is one search, sweep, scan or tuning.

    Parameters
    ----------
    *names : str
        The names of the runs.
    runs : str or path, default "runs"
        The folder that holds a folder for each run.

    Returns
    -------
    pandas.DataFrame
        A row for each run, indexed by its name. The columns are the keys of `hardsearch runs list --json`,
        such as `status`, `trials` and `best_ratio`, and then what differs between the runs: `settings_NAME`
        for a setting, and `params_NAME` for a parameter of the hardest instance. `best_evidence` says what
        `best_ratio` rests on. It is "search" where that is the search's own minimum, which is biased low.

    Examples
    --------
    >>> import hardsearch
    >>> for name in ["rdo", "mrg"]:
    ...     found = hardsearch.run_search(algorithm=name, family="bomb", params={"n": 3}, trials=1, name=name)
    >>> hardsearch.compare_runs("rdo", "mrg")["best_evidence"].to_dict()
    {'rdo': 'exact', 'mrg': 'exact'}
    """
    import pandas as pd

    if not names or not all(isinstance(name, str) for name in names):
        raise InputError("give the names of the runs one by one, as in compare_runs('a', 'b')")
    return pd.DataFrame(side_by_side(open_runs(names, runs))).set_index("run")
