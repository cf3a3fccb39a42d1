"""What a run archived, with the figures of each entry, so that the run can be told without its zoo.

Earlier releases stored the ids alone, and their figures are looked up in the zoo.
"""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Literal, NamedTuple, Self

from pydantic import BaseModel, Field

from hardsearch.algorithms import get_algorithm
from hardsearch.algorithms.published import Bound
from hardsearch.evaluation.printing import exact_text, limit_text, score_text
from hardsearch.evaluation.result import Method, Result
from hardsearch.evaluation.sought import Gap, Sought
from hardsearch.rounding import at_most, rounded_up
from hardsearch.runs.folder import FINDINGS
from hardsearch.runs.settings import StoredModel
from hardsearch.zoo.entry import Entry, Limit
from hardsearch.zoo.folder import EntryFolder
from hardsearch.zoo.standings import comparable, lowest_bound
from hardsearch.zoo.store import RETIRED, curated_folder

Evidence = Literal["exact", "sampled", "limit", "proved", "search", "value"]

EVIDENCE_WORDS: dict[Evidence, str] = {
    "exact": "exact",
    "sampled": "fresh samples",
    "limit": "fresh limit",
    "proved": "proved limit",
    "search": "search's own, biased low",
    "value": "your function",
}


class Best(NamedTuple):
    """A run's best ratio, with its standard or numerical `error`, and the id of its `entry`.

    Where the `evidence` is "proved", it is an upper bound on a limit. Where it is "search", it is the lowest
    of the search's own scores, which nothing has confirmed.
    """

    ratio: float
    error: float | None
    evidence: Evidence
    entry: str | None

    def figure(self, algorithm: str) -> str:
        if self.evidence == "proved":
            return f"at most {at_most(self.ratio)}"
        if self.evidence == "limit":
            return limit_text(self.ratio, self.error or 0.0)
        if self.evidence == "sampled":
            return f"{self.ratio:.6f} ± {rounded_up(self.error or 0.0)}"
        return exact_text(algorithm, self.ratio) if 1e-3 <= self.ratio <= 1 else score_text(self.ratio)

    @property
    def words(self) -> str:
        return EVIDENCE_WORDS[self.evidence]


class Finding(BaseModel):
    """An entry as it was when a run archived it in the folder `zoo`, and the `trial` that found it.

    `bound` is what it shows its algorithm's worst case, or its gap, to be at most. It is `comparable` if the
    published bounds answer the same question, and is not `listed` if the zoo had one like it that is as hard.
    """

    id: str
    zoo: str
    trial: int | None = None
    listed: bool = True
    result: Result
    types: int | None
    limit: Limit | None
    proved: float | None
    proved_shuffled: bool
    bound: float
    comparable: bool
    sought: Sought | None = None

    @classmethod
    def of(cls, entry: Entry, zoo: Path, trial: int | None = None, listed: bool = True) -> Self:
        return cls(
            id=entry.id,
            zoo=str(zoo.absolute()),
            trial=trial,
            listed=listed,
            result=entry.result,
            types=entry.types,
            limit=entry.limit,
            proved=entry.proved,
            proved_shuffled=entry.proved_shuffled,
            bound=lowest_bound(entry) if entry.gap_upper_bound is None else entry.gap_upper_bound,
            comparable=comparable(entry),
            sought=entry.sought,
        )

    def as_best(self, of_limit: bool = False) -> Best:
        """Its ratio or, for a run that sought the lowest limit, what is known of that.

        Where a gap or a value was sought, that takes the ratio's place.
        """
        if sought := self.sought:
            evidence: Evidence = self._method if isinstance(sought, Gap) else "value"
            return Best(sought.score(self.result), sought.error(self.result), evidence, self.id)
        if self.proved and (of_limit or self.result.method == "limit"):
            return Best(self.proved, None, "proved", self.id)
        if self.limit and of_limit:
            return Best(*self.limit, "limit", self.id)
        return Best(self.result.ratio, self.result.stderr, self.result.method, self.id)

    @property
    def _method(self) -> Method:
        others = self.sought.results if self.sought else ()
        return "sampled" if any(one.samples for one in others) else self.result.method

    @property
    def bound_figure(self) -> str | None:
        """None for a value of the user's function, which needs no bound."""
        if isinstance(self.sought, Gap):
            return self.sought.bound_figure(self.result)
        return None if self.sought else at_most(self.bound)

    @property
    def bound_evidence(self) -> str:
        return EVIDENCE_WORDS["proved" if self.bound == self.proved else self._method]

    @property
    def bound_rests_on(self) -> str:
        """The same at more length."""
        if self.bound == self.proved:
            return "proved in the limit" + ", with each join read in a random order" * self.proved_shuffled
        failure = self.sought.failure(self.result) if isinstance(self.sought, Gap) else "1e-9"
        return "exact, rounded up" if self._method == "exact" else f"fails with probability {failure}"

    def published(self) -> list[Bound]:
        """The paper's bound and the best known, for graphs of its kind."""
        if not self.comparable:
            return []
        bounds = get_algorithm(self.result.algorithm).bounds(self.result.bipartite)
        return [bound for bound in dict.fromkeys([bounds.hardest, bounds.best_known]) if bound]


class Findings(StoredModel):
    """The best comes first. A search chose it from its first so many `trials`."""

    FILE = FINDINGS

    trials: int | None = None
    entries: list[Finding] = Field(default_factory=list)

    @classmethod
    def add(cls, folder: Path, found: Sequence[Finding], trials: int | None) -> None:
        """Store what an invocation archived, ahead of what earlier ones did."""
        if found:
            entries: dict[str, Finding] = {}
            for finding in [*found, *cls.read_if_sound(folder).entries]:
                entries.setdefault(finding.id, finding)
            cls(trials=trials, entries=list(entries.values())).write(folder)


def stored_entry(id: str, zoos: Iterable[Path]) -> tuple[Path, Entry] | None:
    """An entry's file and the entry, from the first of these zoos that has it, or else the curated one.

    It lists no folder, so its time does not grow with a zoo.
    """
    for zoo in [*zoos, curated_folder()]:
        for folder in zoo, zoo / RETIRED:
            for path, entry in EntryFolder(folder).copies(id).items():
                if not entry.contradictions:
                    return path, entry
    return None
