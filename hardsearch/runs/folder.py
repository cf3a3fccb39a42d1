"""A run's folder: the names of its files, the lock of its one writer, and reading its JSON.

A search has `settings.json`, a sweep `sweep.json`, a scan `scan.json` and a tuning `tuning.json`. All have
`ledger.json`, for what changes between invocations, and `nodes.json` once they have used Ray.
`search/history/` and the `folder.py` of each other kind describe the rest.
"""

import json
import os
import secrets
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, TypeVar

from hardsearch.errors import InputError
from hardsearch.files import drop_drafts, writing
from hardsearch.locking import BusyError, is_held, sole_writer

T = TypeVar("T")
Folder = str | os.PathLike[str]

LEDGER, LOCK, NODES = "ledger.json", "driver.lock", "nodes.json"
TOTALS, FINDINGS, SENSITIVITY = "totals.json", "findings.json", "sensitivity.json"
SETTINGS, START, JOURNAL, TABLE, FINDS = "settings.json", "start.json", "study.journal", "trials.csv", "finds"
SWEEP, PARTS = "sweep.json", "parts.txt"
STUCK = "stuck.json"  # the last instance on which the user's code did not return
SCAN, EVALUATIONS = "scan.json", "evaluations.txt"
TUNING, GAME = "tuning.json", "game.txt"


def run_folder(name: str, runs: Folder) -> Path:
    """The folder of the run with this name, which need not exist."""
    if not name or name.startswith((".", "-")) or not name.isprintable() or any(c in name for c in "/\\"):
        raise InputError(f"{name!r} cannot name a run: it must be a plain folder name")
    return Path(runs) / name


def new_folder(name: str | None, stem: str, runs: Folder) -> Path:
    """The folder for a new run.

    Without a `name`, it is named by the stem, the time and four random digits.
    """
    if name is None:
        name = f"{stem}-{time.strftime('%Y%m%d-%H%M%S')}-{secrets.token_hex(2)}"
    return run_folder(name, runs)


class NameTakenError(InputError):
    """Another run has the name. `how` says what sets it apart from the one that was asked for."""

    def __init__(self, folder: Path, how: str = "") -> None:
        super().__init__(
            f"run {folder.name!r} exists{how}: continue it with `hardsearch resume`, or choose another name"
        )


def check_same(folder: Path, differences: list[str]) -> None:
    """Refuse a command that has the name of a run, and these `differences` from its settings."""
    if differences:
        raise NameTakenError(folder, f" with other settings ({'; '.join(differences)})")


def check_unused(folder: Path) -> None:
    if any((folder / name).exists() for name in (SETTINGS, SWEEP, SCAN, TUNING)):
        raise NameTakenError(folder)


def warn_if_temporary(folder: Path, flag: str) -> None:
    """`ray job submit --working-dir` runs a command in a copy of that folder, in a cache of Ray's."""
    if "/runtime_resources/working_dir_files/" in (path := folder.resolve()).as_posix():
        warnings.warn(
            f"{path} is in a copy of the job's working folder, which Ray does not send back and may delete. "
            f"To keep the results, give {flag} an absolute path",
            stacklevel=2,
        )


def each_run(runs: Folder, file: str, read: Callable[[Path], T], problems: list[str]) -> Iterator[T]:
    """What `read` makes of each run that has this settings file, oldest first.

    Its errors go to `problems`.
    """
    for settings in sorted(Path(runs).glob(f"*/{file}"), key=lambda path: path.stat().st_mtime):
        try:
            yield read(settings.parent)
        except InputError as error:
            problems.append(str(error))


def is_file_of_run(file: Path) -> bool:
    """Whether a run keeps a file of this name in this place, or will."""
    if file.parent.name == FINDS:
        return (file.parents[1] / JOURNAL).exists()
    names = (SETTINGS, LEDGER, START, JOURNAL, TABLE, LOCK, SWEEP, PARTS, SCAN, EVALUATIONS, TUNING, GAME)
    # One such name alone may be any file of the user's.
    is_known = file.name in (*names, NODES, TOTALS, FINDINGS, SENSITIVITY)
    return is_known and sum((file.parent / name).exists() for name in names) >= 2


@contextmanager
def sole_driver(folder: Path, say: Callable[[str], object] = lambda _: None) -> Iterator[None]:
    """Hold the run's lock, or refuse if a live process does. `say` is told of a wait for a silent one."""
    appended = [folder / name for name in (JOURNAL, TABLE, PARTS, EVALUATIONS, GAME)]
    with ExitStack() as stack:
        with writing(folder):
            try:
                stack.enter_context(sole_writer(folder / LOCK, 1, say, appended))  # a reader holds it briefly
            except BusyError as busy:
                raise InputError(f"run {folder.name!r} is in use by another process{busy.which}") from None
        drop_drafts(folder)
        drop_drafts(folder / FINDS)
        yield


def is_live(folder: Path) -> bool:
    """Whether a process is at work on the run."""
    return is_held(folder / LOCK)


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from error


def read_json(path: Path) -> Any:
    data = read_bytes(path)
    try:
        return json.loads(data)
    except ValueError as error:
        raise InputError(f"{path} is damaged: {error}") from error
