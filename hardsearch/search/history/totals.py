"""What `runs list` needs of a search's journal: its counts, its best score, and when that last fell."""

from datetime import datetime

from pydantic import BaseModel, Field

from hardsearch.runs.totals import Totals
from hardsearch.search.history.journal import Reader

ROUNDING = 1e-12  # a score that is lower by a smaller share is no improvement


class Moment(BaseModel):
    """The end of a `trial`: after so many `seconds` of the search, and at this `time`."""

    trial: int
    seconds: float
    time: datetime

    @property
    def in_brief(self) -> str:
        return f"in trial {self.trial}, at {self.seconds:,.0f} s"


class TrialTotals(Totals):
    """`best_score` is the lowest of a complete trial, and `improved` is when it last fell."""

    reader: Reader = Field(default_factory=Reader)
    complete: int = 0
    pruned: int = 0
    evaluations: int = 0
    seconds: float = 0.0
    best_score: float | None = None
    improved: Moment | None = None

    @property
    def trials(self) -> int:
        return self.reader.trials

    @property
    def failed(self) -> int:
        """With those whose lines are damaged."""
        return self.trials - self.complete - self.pruned

    def add(self, line: bytes) -> None:
        if (parsed := self.reader.take(line)) is None:
            return
        record = parsed.record
        best = self.best_score
        self.complete += record.state == "complete"
        self.pruned += record.state == "pruned"
        self.evaluations += record.evaluations
        self.seconds = record.elapsed
        if record.state == "complete" and record.score is not None and (best is None or record.score < best):
            self.best_score = record.score
            if best is None or record.score < best - ROUNDING * abs(best):
                self.improved = Moment(trial=record.number, seconds=record.elapsed, time=parsed.stored)
