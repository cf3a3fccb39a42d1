"""A run's Optuna study, in a journal file that a kill at any moment leaves readable.

A trial is written once, whole, when it ends, so none is ever left RUNNING. The run's own lock admits one
writer, so the journal needs no lock file, which a kill would leave behind. A line that the disk or an editor
has damaged costs its own trial alone.

Optuna's storage writes the lines. They are read here, one at a time, since that storage would hold them all
in memory and parse every trial's ranges again.
"""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import cache, lru_cache
from itertools import islice
from pathlib import Path
from typing import Any, Literal, NamedTuple

import optuna
from optuna.distributions import BaseDistribution, json_to_distribution
from optuna.storages import JournalStorage
from optuna.storages.journal import BaseJournalBackend
from optuna.trial import TrialState

from hardsearch.files import write_atomically
from hardsearch.runs.journal import append_lines, each_line, open_for_appending
from hardsearch.search.outcome import Rungs

State = Literal["complete", "pruned", "failed"]
Distributions = Mapping[str, BaseDistribution]

STUDY = "hardsearch"
LOST = "its line of the journal was damaged"  # the note of a trial that stands in for a lost one
LISTED = 5  # of the damaged lines, in a message
_DAMAGE = ValueError, LookupError, TypeError, AttributeError, AssertionError, RecursionError, OverflowError
_STATES: dict[State, TrialState] = {
    "complete": TrialState.COMPLETE,
    "pruned": TrialState.PRUNED,
    "failed": TrialState.FAIL,
}
_STATE_NAMES = {state.value: name for name, state in _STATES.items()}
_NEW_STUDY, _NEW_TRIAL = 0, 4  # Optuna's codes for the two kinds of line
_distribution = lru_cache(1024)(json_to_distribution)


@dataclass(frozen=True, kw_only=True)
class Record:
    """A finished trial. `seconds` is the worker's time, and `elapsed` the run's when the trial ended.

    `repeated` marks one that only found again what the run had.
    """

    number: int
    state: State
    space: str
    score: float | None = None
    vertices: int | None = None
    evaluations: int = 0
    seconds: float = 0.0
    elapsed: float
    seed: int
    repeated: bool = False
    note: str = ""
    values: dict[str, Any]
    rungs: Rungs = ()


class Line(NamedTuple):
    """A trial as the journal has it, with the time at which it was stored."""

    record: Record
    distributions: Distributions
    stored: datetime


@dataclass
class Reader:
    """It takes a journal's lines in order, and notes the first few that are `damaged`.

    `number` is the last trial's. The trials of the first release do not hold their numbers, so there a
    damaged line is taken to have had one trial.
    """

    lines: int = 0
    number: int = -1
    damaged: list[int] = field(default_factory=list)
    last_damaged: int = 0
    last_unreadable: bool = False
    last_numbered: bool = False

    @property
    def trials(self) -> int:
        """So far, with those that are lost."""
        return self.number + 1 + (self.last_unreadable and not self.last_numbered)

    def take(self, line: bytes) -> Line | None:
        """The trial of the next line, if it has one that is sound and new."""
        self.lines += 1
        self.last_numbered = b'"number"' in line
        self.number += self.last_unreadable and not self.last_numbered
        self.last_unreadable = False
        if self.lines == 1 and _is_opening(line):
            return None
        try:
            parsed = _parsed(line, self.number + 1)
        except _DAMAGE:
            self.last_unreadable = self.lines > 1
            self._note_damage()
            return None
        number = parsed.record.number
        is_explained = 0 < self.last_damaged == self.lines - 1
        if self.lines == 1 or (number != self.number + 1 and not is_explained):  # one is missing, or repeated
            self._note_damage()
        if not self.number < number < self.number + 1_000_000:
            return None
        self.number = number
        return parsed

    def damage(self, path: Path) -> str | None:
        if not self.damaged:
            return None
        listed = ", ".join(map(str, self.damaged[:LISTED])) + (", ..." if self.damaged[LISTED:] else "")
        return f"{path} is a damaged journal, at {'lines' if self.damaged[1:] else 'line'} {listed}"

    def _note_damage(self) -> None:
        self.last_damaged = self.lines
        self.damaged = [*self.damaged, self.lines][: LISTED + 1]


class _InMemory(BaseJournalBackend):
    def __init__(self, lines: Iterable[bytes] = ()) -> None:
        self.logs = [json.loads(line) for line in lines]

    def read_logs(self, log_number_from: int) -> list[dict[str, Any]]:
        return self.logs[log_number_from:]

    def append_logs(self, logs: list[dict[str, Any]]) -> None:
        self.logs += logs

    def lines(self) -> list[bytes]:
        return [json.dumps(log, separators=(",", ":")).encode() for log in self.logs]


class Journal:
    """The writer. Parameters are stored as `space.name`, since two spaces may give a name two ranges.

    It mends a damaged journal, and says so in `notes`. The mended one has at least so many `trials`.
    `records` are the trials that it had when it was opened.
    """

    def __init__(self, path: Path, trials: int = 0) -> None:
        self._path = path
        self.notes: list[str] = []
        open_for_appending(path)
        reader = Reader()
        self.records = [record for record, _ in _trials(each_line(path), reader, trials)]
        if damage := reader.damage(path):
            copy = next(c for n in range(1, 1 << 30) if not (c := path.with_suffix(f".damaged-{n}")).exists())
            write_atomically(copy, path.read_bytes())
            write_atomically(path, b"".join(line + b"\n" for line in _mended(path, trials)))
            self.notes.append(f"{damage}; the rest is recovered, and the original is {copy.name}")
        if not reader.lines:
            append_lines(path, [_opening()])

    def append(self, trials: Iterable[tuple[Record, Distributions]]) -> None:
        """These records, each with its space's distributions, in one write."""
        append_lines(self._path, _lines(trials))


@cache
def _opening() -> bytes:
    head = _InMemory()
    JournalStorage(head).create_new_study([optuna.study.StudyDirection.MINIMIZE], STUDY)
    return head.lines()[0]


def _lines(trials: Iterable[tuple[Record, Distributions]]) -> list[bytes]:
    """As Optuna's own storage writes them. A trial's line depends on no other trial."""
    backend = _InMemory([_opening()])
    study = optuna.load_study(study_name=STUDY, storage=JournalStorage(backend))
    study.add_trials(_trial(*one) for one in trials)
    return backend.lines()[1:]


def read_records(path: Path, lines: int | None = None) -> tuple[list[Record], str | None]:
    """The trials so far, or of the first so many `lines`, and any damage.

    It writes nothing and takes no lock, so the search may be going.
    """
    reader = Reader()
    records = [record for record, _ in _trials(islice(each_line(path), lines), reader)]
    return records, reader.damage(path)


def first_distributions(path: Path) -> Distributions:
    """The ranges that the first trial was drawn from, or none if its line cannot be read."""
    first = next(filter(None, map(Reader().take, islice(each_line(path), 2))), None)
    return first.distributions if first else {}


def _trials(lines: Iterable[bytes], reader: Reader, fewest: int = 0) -> Iterator[tuple[Record, bytes | None]]:
    """Each trial with its line. A failed one stands in for each that is lost, since finds go by number.

    A damaged journal is taken to have had at least the `fewest` trials.
    """
    lost = Record(number=0, state="failed", space="", elapsed=0.0, seed=0, note=LOST, values={})
    count, elapsed = 0, 0.0

    def stand_ins(end: int) -> Iterator[tuple[Record, None]]:
        return ((replace(lost, number=number, elapsed=elapsed), None) for number in range(count, end))

    for line in lines:
        if parsed := reader.take(line):
            yield from stand_ins(parsed.record.number)
            yield parsed.record, line
            count = parsed.record.number + 1
            elapsed = parsed.record.elapsed
    if reader.damaged:
        yield from stand_ins(max(reader.trials, fewest))


def _mended(path: Path, fewest: int) -> Iterator[bytes]:
    yield _opening()
    for record, line in _trials(each_line(path), Reader(), fewest):
        yield line or _lines([(record, {})])[0]


def _trial(record: Record, distributions: Distributions) -> optuna.trial.FrozenTrial:
    trial = optuna.trial.create_trial(
        state=_STATES[record.state],
        value=record.score,
        params={f"{record.space}.{name}": value for name, value in record.values.items()},
        distributions={f"{record.space}.{name}": d for name, d in distributions.items()},
        user_attrs={k: v for k, v in vars(record).items() if k not in ("state", "score", "values", "rungs")},
        intermediate_values=dict(record.rungs),
    )
    trial.datetime_start = datetime.now() - timedelta(seconds=record.seconds)
    return trial


def _is_opening(line: bytes) -> bool:
    try:
        log = json.loads(line)
        return (log["op_code"], log["study_name"], log["directions"]) == (_NEW_STUDY, STUDY, [1])
    except _DAMAGE:
        return False


def _parsed(line: bytes, number: int) -> Line:
    """The trial has this `number` unless it holds its own. Damage raises one of `_DAMAGE`."""
    log = json.loads(line)
    if (log["op_code"], log["study_id"]) != (_NEW_TRIAL, 0):
        raise ValueError("it is no trial of the study")
    fields = {name: v for name, v in log["user_attrs"].items() if name in Record.__dataclass_fields__}
    fields.setdefault("number", number)
    prefix, [score] = fields["space"] + ".", log["values"] or [log["value"]]
    ranges = {name.removeprefix(prefix): _distribution(text) for name, text in log["distributions"].items()}
    chosen = ((name.removeprefix(prefix), value) for name, value in log["params"].items())
    record = Record(
        state=_STATE_NAMES[log["state"]],
        score=None if score is None else float(score),
        values={name: ranges[name].to_external_repr(value) for name, value in chosen},
        rungs=tuple((int(size), value) for size, value in log["intermediate_values"].items()),
        **fields,
    )
    if not isinstance(record.number + record.evaluations, int) or record.elapsed + record.seconds < 0:
        raise ValueError("its counts or its times are impossible")
    return Line(record, ranges, datetime.fromisoformat(log["datetime_complete"]))
