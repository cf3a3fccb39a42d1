"""A run's Optuna study, in a journal file that a kill at any moment leaves readable.

A trial is written once, whole, when it ends, so none is ever left RUNNING. The run's own lock admits one
writer, so the journal needs no lock file, which a kill would leave behind.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, Literal

import optuna
from optuna.storages import JournalStorage
from optuna.storages.journal import JournalFileBackend
from optuna.trial import TrialState

from hardsearch.errors import InputError
from hardsearch.files import writing

STUDY = "hardsearch"
_STATES = {"complete": TrialState.COMPLETE, "pruned": TrialState.PRUNED, "failed": TrialState.FAIL}


@dataclass(frozen=True, kw_only=True)
class Record:
    """A finished trial. `seconds` is the worker's time, and `elapsed` the run's when the trial ended.

    `repeated` marks one that only found again what the run had.
    """

    number: int
    state: Literal["complete", "pruned", "failed"]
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


class _NoLock:
    def acquire(self) -> bool:
        return True

    def release(self) -> None:
        """There is nothing to release."""


class Journal:
    """The writer. Parameters are stored as `space.name`, since two spaces may give a name two ranges."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with writing(path):
            with path.open("ab+") as file:
                file.seek(0)
                file.truncate(file.read().rfind(b"\n") + 1)  # a half line would swallow the next one
            self._study = _open(path) or optuna.create_study(study_name=STUDY, storage=_storage(path))

    def records(self) -> list[Record]:
        return _records(self._study)

    def append(self, record: Record, distributions: Mapping[str, Any]) -> None:
        trial = optuna.trial.create_trial(
            state=_STATES[record.state],
            value=record.score,
            params={f"{record.space}.{name}": value for name, value in record.values.items()},
            distributions={f"{record.space}.{name}": d for name, d in distributions.items()},
            user_attrs={
                k: v for k, v in asdict(record).items() if k not in ("number", "state", "score", "values")
            },
        )
        trial.datetime_start = datetime.now() - timedelta(seconds=record.seconds)
        with writing(self._path):
            self._study.add_trial(trial)


def read_records(path: Path) -> list[Record]:
    """The trials so far. It writes nothing and takes no lock, so the search may be going."""
    study = _open(path) if path.exists() else None
    return _records(study) if study else []


def _storage(path: Path) -> JournalStorage:
    lock: Any = _NoLock()
    return JournalStorage(JournalFileBackend(str(path.absolute()), lock_obj=lock))


def _open(path: Path) -> optuna.Study | None:
    try:
        storage = _storage(path)
        return optuna.load_study(study_name=STUDY, storage=storage) if storage.get_all_studies() else None
    except (ValueError, KeyError, TypeError, AssertionError) as error:
        raise InputError(f"{path} is a damaged journal: {error}") from error


def _records(study: optuna.Study) -> list[Record]:
    states: dict[TrialState, Any] = {state: name for name, state in _STATES.items()}
    known = Record.__dataclass_fields__.keys()
    return [
        Record(
            number=trial.number,
            state=states[trial.state],
            score=trial.value,
            values={k.removeprefix(trial.user_attrs["space"] + "."): v for k, v in trial.params.items()},
            **{key: value for key, value in trial.user_attrs.items() if key in known},
        )
        for trial in study.get_trials(deepcopy=False)
    ]
