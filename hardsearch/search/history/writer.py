"""The driver's side of a search's history: the one writer, in an order that a kill cannot damage.

A find's file is written before its trial's line in the journal, and one without a line is dropped on resume.
"""

import csv
import io
import time
from collections.abc import Iterable, Mapping
from pathlib import Path

from hardsearch.files import appending, write_atomically
from hardsearch.formats.escaping import csv_cell
from hardsearch.runs.folder import JOURNAL, TABLE
from hardsearch.search.history.finds import drop_finds, read_finds, write_find
from hardsearch.search.history.journal import Distributions, Journal, Record
from hardsearch.search.history.pool import Pool
from hardsearch.search.history.reading import COLUMNS, row_of
from hardsearch.search.history.totals import TrialTotals
from hardsearch.search.outcome import Find


class History:
    """The `records` of the trials and the `pool` of finds, in memory and on disk.

    Open it under the run's lock.

    `parameters` are the names of what Optuna chooses, for the columns of the table.
    """

    def __init__(self, folder: Path, parameters: Iterable[str]) -> None:
        self.folder = folder
        finds = read_finds(folder)
        self._journal = Journal(folder / JOURNAL, max((find.trial + 1 for find in finds), default=0))
        self.records, self.notes = self._journal.records, self._journal.notes
        drop_finds(folder, (find for find in finds if find.trial >= len(self.records)))
        self.pool = Pool(find for find in finds if find.trial < len(self.records))
        self._remember(self.records)
        self._trials: list[tuple[Record, Distributions]] = []  # these three are not yet stored
        self._entered: set[Find] = set()
        self._left: list[Find] = []
        self._due = 0.0
        names = [*parameters, *(name for record in self.records for name in record.values)]
        self._columns = COLUMNS + [f"params_{name}" for name in dict.fromkeys(names)]
        rows: list[Mapping[str, object]] = [
            {name: name for name in self._columns},
            *map(row_of, self.records),
        ]
        write_atomically(folder / TABLE, self._csv(rows))

    @property
    def elapsed(self) -> float:
        """The run's seconds when its last trial ended."""
        return self.records[-1].elapsed if self.records else 0.0

    def offer(self, find: Find, resolution: float) -> bool:
        """Offer the pool the find of the trial that is added next. Returns whether it is a new one."""
        is_known = self.pool.knows(find, resolution)  # before the offer, or it would know itself
        losers = self.pool.offer(find, resolution)
        self._entered.add(find)
        self._left += [loser for loser in losers if loser not in self._entered]
        self._entered -= set(losers)
        return not is_known and find not in losers

    def add(self, record: Record, distributions: Distributions) -> None:
        """Note a finished trial, with the ranges that its values were chosen from."""
        self.records.append(record)
        self._remember([record])
        self._trials.append((record, distributions))

    def flush(self, if_due: bool = False) -> None:
        """Store the trials noted. To wait for the disk at each would hold up a large cluster, so the next
        flush is due when ten times as long has passed as this one took, or a second."""
        if not self._trials or (if_due and time.monotonic() < self._due):
            return
        start = time.monotonic()
        trials = self._trials
        entered = self._entered
        left = self._left
        self._trials = []
        self._entered = set()
        self._left = []
        for find in sorted(entered, key=lambda find: find.trial):
            write_find(self.folder, find)
        self._journal.append(trials)
        drop_finds(self.folder, left)
        with appending(self.folder / TABLE) as file:
            file.write(self._csv(row_of(record) for record, _ in trials).encode())
        TrialTotals.keep_up_with(self.folder / JOURNAL)
        self._due = time.monotonic() + min(1.0, 10 * (time.monotonic() - start))

    def _remember(self, records: list[Record]) -> None:
        self.pool.rungs += (record.rungs for record in records if record.rungs and record.state == "complete")

    def _csv(self, rows: Iterable[Mapping[str, object]]) -> str:
        text = io.StringIO()
        cells = ([csv_cell(row.get(name)) for name in self._columns] for row in rows)
        csv.writer(text, lineterminator="\n").writerows(cells)
        return text.getvalue()
