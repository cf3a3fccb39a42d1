"""A run of any kind, as `runs list` and `runs show` read it. Reading never runs the user's code."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from functools import cached_property
from pathlib import Path
from typing import Any, Generic, NamedTuple, Self, TypeVar

from hardsearch.cluster.nodes import Account
from hardsearch.errors import InputError
from hardsearch.formats.escaping import whole_text
from hardsearch.runs.findings import Best, Finding, Findings, stored_entry
from hardsearch.runs.folder import NODES, Folder, each_run, is_live
from hardsearch.runs.node_record import NodeRecord
from hardsearch.runs.settings import Ledger, RunSettings
from hardsearch.zoo.classes import GraphClass
from hardsearch.zoo.entry import Entry
from hardsearch.zoo.store import DEFAULT_FOLDER, RETIRED

Settings = TypeVar("Settings", bound=RunSettings)
Field = tuple[str, object]  # a line of `runs show`, which is left out if its value is None
NOT_GIVEN = "format", "asked_ranges"  # settings that no user chose
MOST_NODES = 12  # in a table


class Table(NamedTuple):
    """A table of `runs show`, with the sentences that stand `before` and `after` it."""

    head: Sequence[str]
    rows: Sequence[Sequence[object]]
    before: Sequence[str] = ()
    after: Sequence[str] = ()
    right: Sequence[str] = ()  # the heads of the columns that are set to the right


class StoredRun(ABC, Generic[Settings]):
    """A kind of run has a subclass, whose `SETTINGS` name the file that marks its folders.

    `options` are its settings, and `settings` the same as plain data.
    """

    SETTINGS: type[Settings]

    def __init__(self, folder: Path) -> None:
        self.name = folder.name
        self.folder = folder
        self.options = self.SETTINGS.read(folder)
        self.settings: dict[str, Any] = self.options.model_dump(mode="json", by_alias=True)
        self._ledger = Ledger.read(folder)
        self._findings = Findings.read_if_sound(folder)

    @classmethod
    def each_in(cls, runs: Folder, problems: list[str]) -> list[Self]:
        """Those that open, oldest first. Why another does not, and any damage, is added to `problems`."""
        opened = []
        for run in each_run(runs, cls.SETTINGS.FILE, cls, problems):
            try:
                run.summary()
            except InputError as error:
                problems.append(str(error))
            else:
                problems.extend(filter(None, [run.damage]))
                opened.append(run)
        return opened

    @abstractmethod
    def own_summary(self) -> dict[str, object]:
        """Its kind's part of `summary`: `graphs`, `family`, `trials`, `seconds` and any more.

        It must not read a whole journal; see `totals.py`.
        """

    @abstractmethod
    def own_fields(self) -> list[Field]:
        """Its kind's lines in `runs show`."""

    @property
    def within(self) -> GraphClass | None:
        """The class of graphs that it keeps to, if its kind has one."""
        return None

    @property
    def algorithm(self) -> str:
        """With what it is compared to, or what is minimised in its place."""
        return self.options.algorithm + self.options.aim_in_words

    def warnings(self) -> list[str]:
        """What `runs show` warns of."""
        return [self.damage] if self.damage else []

    def tables(self) -> list[Table]:
        """What `runs show` prints below its lines. A kind of run puts its own before these."""
        return [table] if (table := self.nodes_table()) else []

    @cached_property
    def nodes(self) -> list[Account]:
        """What each node has done for it, with those that had trouble first."""
        return sorted(NodeRecord.read(self.folder).nodes, key=lambda one: (not one.dropped, not one.absences))

    def nodes_table(self) -> Table | None:
        """The first few `nodes`. One node alone gets none, unless it had trouble."""
        shown = self.nodes[:MOST_NODES]
        dropped = sum(bool(one.dropped) for one in self.nodes)
        if len(shown) <= 1 and not any(one.dropped or one.absences for one in shown):
            return None
        counts = (
            (one.cpus, one.done, round(one.seconds), one.failed, one.given_up, one.absences) for one in shown
        )
        rest = f" The first {MOST_NODES} are shown, and {NODES} has all." * (len(self.nodes) > MOST_NODES)
        return Table(
            ["node", "CPUs", "tasks", "seconds", "failed", "given up", "came back"],
            [[one.name, *(f"{n:,}" for n in row)] for one, row in zip(shown, counts, strict=True)],
            [f"Nodes: {len(self.nodes):,}, of which {dropped:,} left out at the end.{rest}"],
            [f"{one.name} was left out: {one.dropped}" for one in shown if one.dropped],
        )

    def best_parameters(self) -> Mapping[str, object]:
        """Those of its best instance, where that is a family's."""
        return {}

    @property
    def archived(self) -> list[str]:
        """The ids of the zoo entries that it led to, the best first."""
        return list(self._ledger.archived)

    @property
    def live(self) -> bool:
        """Whether a driver is at work on it."""
        return is_live(self.folder)

    @property
    def damage(self) -> str | None:
        """What of it cannot be read, if anything."""
        return None

    @property
    def status(self) -> str:
        """Whether it is live, finished, stopped or damaged."""
        return "damaged" if self.damage and not self.live else self._ledger.status(self.folder)

    @property
    def best(self) -> Best | None:
        return self.best_finding.as_best() if self.best_finding else None

    @property
    def confirmed(self) -> Finding | None:
        """The entry behind `best`, unless that is an unconfirmed score."""
        return self.best_finding if self.best and self.best.entry else None

    def summary(self) -> dict[str, Any]:
        """What `runs list --json` prints of it. `best_evidence` says what `best_ratio` rests on."""
        best = self.best._asdict() if self.best else dict.fromkeys(Best._fields)
        if (minimised := self.options.minimised) != "ratio":
            best |= {"ratio": None, minimised: best["ratio"]}
        return {
            "run": self.name,
            "status": self.status,
            "algorithm": self.algorithm,
            **self.own_summary(),
            **{f"best_{name}": value for name, value in best.items()},
            "archived": self.archived,
        }

    def in_full(self) -> dict[str, object]:
        """What `runs show --json` prints of it."""
        findings = [finding.model_dump(mode="json") for finding in self.findings.values() if finding]
        return self.summary() | {
            "findings": findings,
            "nodes": [*map(asdict, self.nodes)],
            "settings": self.settings,
        }

    def brief_fields(self) -> list[Field]:
        """The lines that are short enough to stand beside another run's."""
        best, finding = self.best, self.confirmed
        return [
            ("status", self.status),
            ("algorithm", self.algorithm),
            ("graphs", self.within and str(self.within)),
            *self.own_fields(),
            (f"best {self.options.minimised}", best and best.figure(self.options.algorithm)),
            ("evidence", best and best.words),
            (
                "bound",
                finding and finding.bound_figure and f"{finding.bound_figure} ({finding.bound_evidence})",
            ),
            ("vertices", finding and whole_text(finding.result.vertices)),
            ("entry", finding and finding.id),
        ]

    def fields(self) -> list[Field]:
        """The lines of `runs show`."""
        return [
            ("run", self.name),
            *self.brief_fields(),
            *(("verdict", line) for line in self.verdicts()),
            ("archived", " ".join(self.archived) or None),
            ("zoo", self.options.zoo),
        ]

    def verdicts(self) -> list[str]:
        """Whether its best entry is below each published bound. Those are for wide classes, so in a narrow
        one only a bound that is beaten is told."""
        if (finding := self.confirmed) is None:
            return []
        is_narrow = self.within is not None and self.within.narrow
        bounds = (bound for bound in finding.published() if bound.beaten_by(finding.bound) or not is_narrow)
        return [bound.verdict(finding.bound) for bound in bounds]

    def given_settings(self) -> dict[str, object]:
        """Without those that are unset."""
        return {
            name: value
            for name, value in self.settings.items()
            if name not in NOT_GIVEN and value is not None and value is not False and value != {}
        }

    @cached_property
    def best_finding(self) -> Finding | None:
        ids = self._ids()
        return self._finding(ids[0]) if ids else None

    @cached_property
    def findings(self) -> dict[str, Finding | None]:
        """By id, the best first. It is None for one whose figures are in neither the run nor its zoo."""
        return {id: self._finding(id) for id in self._ids()}

    def entry(self, id: str) -> tuple[Path, Entry] | None:
        """One of its entries as the zoo has it now, after its file.

        The default zoo is sought here, and beside the folder of runs.
        """
        named = [*(one.zoo for one in self._findings.entries if one.id == id), self.options.zoo]
        beside = self.folder.absolute().parent.parent / DEFAULT_FOLDER
        return stored_entry(id, [*map(Path, filter(None, named)), DEFAULT_FOLDER, beside])

    def _ids(self) -> list[str]:
        return list(dict.fromkeys([*(one.id for one in self._findings.entries), *self.archived]))

    def _finding(self, id: str) -> Finding | None:
        if recorded := next((one for one in self._findings.entries if one.id == id), None):
            return recorded
        if (stored := self.entry(id)) is None:
            return None
        folder = stored[0].parent
        entry = stored[1]
        listed = folder.name != RETIRED
        trial = entry.origin.trial if entry.origin.run == self.name else None
        return Finding.of(entry, folder if listed else folder.parent, trial, listed)


AnyRun = StoredRun[Any]


def plain_text(value: object) -> str:
    """A setting much as it is typed: `n1=100` for parameters, and `0:0.5, 1:0.6` for the knots of g."""
    if isinstance(value, dict):
        return ", ".join(f"{key}={plain_text(item)}" for key, item in value.items() if item not in (None, []))
    if isinstance(value, list | tuple):
        return ", ".join(
            ":".join(map(plain_text, v)) if isinstance(v, list | tuple) else plain_text(v) for v in value
        )
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.10g}" if isinstance(value, float) else str(value)
