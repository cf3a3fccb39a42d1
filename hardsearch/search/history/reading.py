"""Reading a search's folder. Nothing here waits, or runs the user's code, so the search may be going.

`settings.json` has what is searched, its `format`, and the versions of the user's code as `codes`.
`start.json` is the `--from` instance. `study.journal` is the Optuna study, and `trials.csv` the same as a
table, rewritten on each resume. `finds/` has the instances that later trials start from, `ledger.json` the
budget and the ids archived, and `sensitivity.json` the ratios around a family's best find.
"""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

from hardsearch.errors import InputError
from hardsearch.evaluation.printing import score_text
from hardsearch.runs.findings import Best
from hardsearch.runs.folder import JOURNAL, SETTINGS, SWEEP, Folder, run_folder
from hardsearch.runs.stored import Field, StoredRun, Table
from hardsearch.search.history import effects
from hardsearch.search.history.finds import read_finds
from hardsearch.search.history.journal import Record, read_records
from hardsearch.search.history.sensitivity import Sensitivity
from hardsearch.search.history.totals import TrialTotals
from hardsearch.search.options import SearchOptions
from hardsearch.search.outcome import Find
from hardsearch.zoo.classes import GraphClass

if TYPE_CHECKING:
    import pandas as pd

BIAS = 0.005  # by which a fresh ratio may lie above the score of the same find
COLUMNS = [name for name in Record.__dataclass_fields__ if name not in ("values", "rungs")]


class Run(StoredRun[SearchOptions]):
    """A search as it stood when it was first read. Get one from `open_run` or `list_runs`.

    Its `summary` takes the same time however long the run is, and `trials` reads the whole journal.
    """

    SETTINGS = SearchOptions

    def __repr__(self) -> str:
        return f"<Run {self.name!r}>"

    @property
    def within(self) -> GraphClass:
        return self.options.within

    @cached_property
    def totals(self) -> TrialTotals:
        return TrialTotals.of(self.folder / JOURNAL)

    @property
    def damage(self) -> str | None:
        """Which lines of its journal cannot be read, if any. The other trials are all there."""
        damage = self.totals.reader.damage(self.folder / JOURNAL)
        return damage and f"{damage}; `hardsearch resume` recovers the rest"

    @property
    def best(self) -> Best | None:
        """The fresh evaluation of its best find, or its lowest score if that find has had none."""
        score, improved = self.totals.best_score, self.totals.improved
        fresh = self.best_finding.as_best(self.options.limit) if self.best_finding else None
        if score is None or improved is None:
            return fresh
        if fresh and (seen := self._findings.trials) is not None and improved.trial < seen:
            return fresh
        # An earlier release did not record which trials its entries were chosen from.
        if fresh and self._findings.trials is None and fresh.ratio <= score + BIAS:
            return fresh
        return Best(score, None, "search", None)

    def own_summary(self) -> dict[str, object]:
        """`best_score` is the search's own estimate, and is biased low."""
        totals = self.totals
        return {
            "graphs": self.options.graphs,
            "family": self.options.family,
            "trials": totals.trials,
            "complete": totals.complete,
            "pruned": totals.pruned,
            "failed": totals.failed,
            "evaluations": totals.evaluations,
            "seconds": totals.seconds,
            "best_score": totals.best_score,
            "improved": totals.improved and totals.improved.model_dump(mode="json"),
        }

    def own_fields(self) -> list[Field]:
        summary = self.own_summary()
        improved = self.totals.improved
        names = "family", "trials", "complete", "pruned", "failed", "evaluations", "seconds"
        return [*((name, summary[name]) for name in names), ("improved", improved and improved.in_brief)]

    def fields(self) -> list[Field]:
        score = self.totals.best_score
        remark = f"(the search's own estimate; confirmed {self.options.minimised}s are in the zoo)"
        return [*super().fields(), ("best score", None if score is None else f"{score_text(score)} {remark}")]

    def in_full(self) -> dict[str, Any]:
        sensitivity = self.sensitivity()
        return super().in_full() | {"sensitivity": sensitivity and sensitivity.model_dump(mode="json")}

    def tables(self) -> list[Table]:
        return [*filter(None, [self.effects()]), *super().tables()]

    def effects(self) -> Table | None:
        """The `sensitivity` in words."""
        if (sensitivity := self.sensitivity()) is None:
            return None
        improved = self.totals.improved
        return Table(
            ["parameter", "best", "effect", "details"],
            effects.told(sensitivity),
            [effects.introduction(sensitivity, self.options.algorithm, self.options.minimised)],
            effects.caveats(sensitivity, improved.trial if improved else None),
        )

    def best_parameters(self) -> Mapping[str, object]:
        """As far as they were searched."""
        finding = self.confirmed
        improved = self.totals.improved
        if not (self.options.family and improved):
            return {}
        trial = finding.trial if finding else improved.trial
        return next((record.values for record in self._records if record.number == trial), {})

    def trials(self) -> pd.DataFrame:
        """A row for each finished trial, with a `params_` column for each parameter."""
        import pandas as pd

        rows = [row_of(record) for record in self._records]
        extra = list(dict.fromkeys(key for row in rows for key in row if key not in COLUMNS))
        return pd.DataFrame(rows, columns=COLUMNS + extra).astype({"score": float})

    def finds(self, count: int = 5) -> list[Find]:
        """The best instances that it holds, by the search's own score."""
        return read_finds(self.folder)[:count]

    def sensitivity(self) -> Sensitivity | None:
        """How the ratio changes as each parameter of a family leaves the best find, if that was measured."""
        return self._sensitivity

    @cached_property
    def _sensitivity(self) -> Sensitivity | None:
        try:
            return Sensitivity.read(self.folder) if (self.folder / Sensitivity.FILE).exists() else None
        except InputError as error:
            warnings.warn(f"{error}; `hardsearch resume --trials 0` measures it again", stacklevel=1)
            return None

    @cached_property
    def _records(self) -> list[Record]:
        journal = self.folder / JOURNAL
        records, damage = read_records(journal, self.totals.reader.lines)
        if damage != self.totals.reader.damage(journal):  # which left the file's size and time as they were
            self.totals = TrialTotals.of(journal, afresh=True)
        return records


def open_run(name: str, *, runs: Folder = "runs") -> Run:
    """Open a search, to read its settings, trials and finds.

    The search may still be going, and none of your own code is run. For a sweep, a scan or a tuning, use
    `compare_runs`.

    Parameters
    ----------
    name : str
        The search's name, which is `run` in the result of `run_search`.
    runs : str or path, default "runs"
        The folder that holds a folder for each run.

    Returns
    -------
    Run
        The search as it stood when it was first read. It has a `name`, its `settings`, a `status`, `live`,
        which is True while it is going, and `archived`, the ids of its zoo entries with the best first.
        `summary()` is a dictionary of its counts and its best ratio, `trials()` a pandas frame with a row for
        each trial, and `finds()` its best instances. For a family, `sensitivity()` says how the ratio changes
        with each parameter.

    Examples
    --------
    >>> import hardsearch
    >>> found = hardsearch.run_search(family="bomb", params={"n": (2, 4)}, trials=2, name="first")
    >>> run = hardsearch.open_run("first")
    >>> run.status, len(run.trials())
    ('finished', 2)
    >>> run.archived[0] == found.best.id
    True
    """
    folder = run_folder(name, runs)
    if not (folder / SETTINGS).exists():
        sweep = ", but a sweep, which `hardsearch runs list` shows" if (folder / SWEEP).exists() else ""
        raise InputError(f"there is no run {name!r} in {runs}{sweep}")
    return Run(folder)


def list_runs(*, runs: Folder = "runs", problems: list[str] | None = None) -> list[Run]:
    """Open every search in a folder of runs. Sweeps, scans and tunings are not included.

    Parameters
    ----------
    runs : str or path, default "runs"
        The folder that holds a folder for each run.
    problems : list, optional
        A list to which a line is added for each search that does not open, or is damaged.

    Returns
    -------
    list of Run
        The searches that open, oldest first, each as from `open_run`.

    Examples
    --------
    >>> import hardsearch
    >>> found = hardsearch.run_search(family="bomb", params={"n": (2, 4)}, trials=2, name="first")
    >>> [(run.name, run.status) for run in hardsearch.list_runs()]
    [('first', 'finished')]
    """
    return Run.each_in(runs, [] if problems is None else problems)


def row_of(record: Record) -> dict[str, object]:
    row = {name: getattr(record, name) for name in COLUMNS}
    return row | {f"params_{name}": value for name, value in record.values.items()}
