"""The driver's side of a run's folder: the one writer, in an order that a kill cannot damage."""

from __future__ import annotations

import csv
import io
import json
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from hardsearch.errors import InputError
from hardsearch.files import drop_drafts, write_atomically, writing
from hardsearch.formats.escaping import csv_cell, readable_json
from hardsearch.instances import Instance
from hardsearch.instances.serial import to_data
from hardsearch.runs import reading
from hardsearch.runs.journal import Journal, Record
from hardsearch.runs.pool import Find, Pool
from hardsearch.runs.settings import Settings


@contextmanager
def sole_driver(folder: Path) -> Iterator[None]:
    """Refuse a second driver. The system drops the lock when its holder dies."""
    lock = FileLock(folder / reading.LOCK, timeout=1)  # a reader holds it for an instant
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire()
        except Timeout:
            raise InputError(f"run {folder.name!r} is being searched by another process") from None
    try:
        drop_drafts(folder)
        drop_drafts(folder / reading.FINDS)
        yield
    finally:
        lock.release()


def check_unused(folder: Path) -> None:
    if (folder / reading.SETTINGS).exists() or (folder / reading.SWEEP).exists():
        raise InputError(
            f"run {folder.name!r} exists: continue it with `hardsearch resume`, or choose another name"
        )


def create_run(folder: Path, settings: Settings, start: Instance | None) -> None:
    """The settings go last, since a folder without them is not yet a run."""
    check_unused(folder)
    if start is not None:
        write_atomically(folder / reading.START, json.dumps(to_data(start)))
    write_atomically(folder / reading.SETTINGS, readable_json(settings.model_dump(mode="json")))


class RunWriter:
    """The study, the table of trials, the finds and the state. Open it under `sole_driver`."""

    def __init__(self, folder: Path, parameters: Iterable[str]) -> None:
        self.folder = folder
        self.state = reading.read_state(folder)
        finds = reading.read_finds(folder)
        self._journal = Journal(folder / reading.JOURNAL, max((find.trial + 1 for find in finds), default=0))
        self.records, self.notes = self._journal.records(), self._journal.notes
        self._drop(find for find in finds if find.trial >= len(self.records))  # killed before its trial was
        self.pool = Pool(find for find in finds if find.trial < len(self.records))
        for record in self.records:
            self.pool.remember(record)
        self._trials: list[tuple[Record, Mapping[str, Any]]] = []  # these three are not yet stored
        self._entered: set[Find] = set()
        self._left: list[Find] = []
        self._due = 0.0
        names = [*parameters, *(name for record in self.records for name in record.values)]
        self._columns = reading.COLUMNS + [f"params_{name}" for name in dict.fromkeys(names)]
        rows = [{name: name for name in self._columns}, *map(reading.row_of, self.records)]
        write_atomically(folder / reading.TABLE, self._csv(rows))

    def add(
        self, record: Record, distributions: Mapping[str, Any], find: Find | None, losers: list[Find]
    ) -> None:
        """Note a finished trial, with the find that entered the pool and those that it pushed out."""
        self.records.append(record)
        self.pool.remember(record)
        self._trials.append((record, distributions))
        if find is not None:
            self._entered.add(find)
        self._left += [loser for loser in losers if loser not in self._entered]
        self._entered -= set(losers)

    def flush(self, if_due: bool = False) -> None:
        """Store the trials noted. To wait for the disk at each would hold up a large cluster, so the next
        flush is due when ten times as long has passed as this one took, or a second."""
        if not self._trials or (if_due and time.monotonic() < self._due):
            return
        start, trials, entered, left = time.monotonic(), self._trials, self._entered, self._left
        self._trials, self._entered, self._left = [], set(), []
        for find in sorted(entered, key=lambda find: find.trial):
            data = {f.name: getattr(find, f.name) for f in fields(find)} | {
                "instance": to_data(find.instance)
            }
            write_atomically(self._path(find), json.dumps(data, separators=(",", ":")))
        self._journal.append(trials)
        self._drop(left)
        table = self.folder / reading.TABLE
        with writing(table), table.open("a", encoding="utf-8", newline="") as file:
            file.write(self._csv(reading.row_of(record) for record, _ in trials))
        self._due = time.monotonic() + min(1.0, 10 * (time.monotonic() - start))

    def update(self, **changes: Any) -> None:
        self.state = self.state.model_copy(update=changes)
        write_atomically(self.folder / reading.STATE, readable_json(self.state.model_dump(mode="json")))

    def _path(self, find: Find) -> Path:
        return self.folder / reading.FINDS / f"{find.trial}.json"

    def _drop(self, finds: Iterable[Find]) -> None:
        for path in map(self._path, finds):
            with writing(path):
                path.unlink(missing_ok=True)

    def _csv(self, rows: Iterable[Mapping[str, Any]]) -> str:
        text = io.StringIO()
        cells = ([csv_cell(row.get(name)) for name in self._columns] for row in rows)
        csv.writer(text, lineterminator="\n").writerows(cells)
        return text.getvalue()
