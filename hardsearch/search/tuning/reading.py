"""A tuning, as `tune` prints it, and as `runs list` and `runs show` read it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from functools import cached_property

from hardsearch.formats.assembly import counted
from hardsearch.rounding import rounded_up
from hardsearch.runs.findings import Best
from hardsearch.runs.folder import GAME
from hardsearch.runs.stored import Field, StoredRun, Table
from hardsearch.search.tuning.folder import TuningSettings
from hardsearch.search.tuning.standing import Evidence, Standing, Tried
from hardsearch.usercode.parameters import setting_text
from hardsearch.zoo.classes import GraphClass

SHOWN = 10  # candidates in a table
NOTICEABLE = 0.001  # a lead over the winner, beyond the noise

EVIDENCE_WORDS: dict[Evidence, str] = {
    "fresh": "the winner: searched, and evaluated afresh",
    "searched": "searched, and judged by the pool",
    "pool": "judged by the pool",
    "pruned": "dropped early, so it may be far lower",
    "failed": "failed",
}
NO_GUARANTEE = (
    "this is evidence, and no guarantee: a harder instance may exist for these parameters, "
    "and other parameters may do better"
)


class StoredTuning(StoredRun[TuningSettings]):
    """In its summary a candidate stands for a trial."""

    SETTINGS = TuningSettings

    @property
    def within(self) -> GraphClass:
        return self.options.within

    @property
    def damage(self) -> str | None:
        lines = self._standing.damaged
        return f"line {lines[0]} of {self.folder / GAME} is damaged, and is passed over" if lines else None

    @property
    def status(self) -> str:
        """A damaged line costs only its own event."""
        return self._ledger.status(self.folder)

    @property
    def best(self) -> Best | None:
        """None once the game has gone on from what it archived."""
        return super().best if self._standing.archived else None

    def best_parameters(self) -> Mapping[str, object]:
        standing = self._standing
        return standing.candidates[standing.archived.candidate].values if standing.archived else {}

    def own_summary(self) -> dict[str, object]:
        return {
            "graphs": self.options.graphs,
            "family": f"tuning of {', '.join(self.options.ranges)}",
            "trials": len(self._standing.candidates),
            "pool": len(self._standing.pool),
            "seconds": self._standing.elapsed,
            "best_parameters": self.best_parameters() or None,
        }

    def own_fields(self) -> list[Field]:
        summary = self.own_summary()
        return [
            ("kind", summary["family"]),
            ("candidates", summary["trials"]),
            ("pool", summary["pool"]),
            ("seconds", summary["seconds"]),
            ("winner", setting_text(self.best_parameters()) or None),
        ]

    def in_full(self) -> dict[str, object]:
        return super().in_full() | {"tried": [*map(asdict, self._standing.tried())]}

    def tables(self) -> list[Table]:
        tried = self._standing.tried()
        table = table_of(tried, list(self.options.ranges))
        caveats = caveats_on(self.folder.name, tried, self.status != "finished")
        return [*[table._replace(after=["", *caveats])] * bool(tried), *super().tables()]

    @cached_property
    def _standing(self) -> Standing:
        return Standing(self.folder)


def table_of(tried: Sequence[Tried], names: Sequence[str]) -> Table:
    """The winner, and then the highest of the others, by the parameters of these `names`."""
    ranked = sorted(tried, key=lambda one: (one.evidence != "fresh", -(one.ratio or 0)))
    rows = [
        [
            *(one.parameters[name] for name in names),
            one.ratio and f"{one.ratio:.4f}" + f" ± {rounded_up(one.stderr or 0, 4)}" * bool(one.stderr),
            EVIDENCE_WORDS[one.evidence],
        ]
        for one in ranked[:SHOWN]
    ]
    before = [f"The best {len(rows)} of {len(tried):,} candidates:"] * (len(tried) > SHOWN)
    return Table([*names, "lowest ratio seen", "how"], rows, before)


def caveats_on(run: str, tried: Sequence[Tried], unfinished: bool) -> list[str]:
    """How far to trust the winner of the `run` of this name."""
    lines = [NO_GUARANTEE]
    going_on = f"`hardsearch resume {run} --time 600` goes on for ten more minutes"
    if winner := next((one for one in tried if one.evidence == "fresh"), None):
        if unfinished:
            lines.append("the run was stopped, so this is only the last candidate that was searched")
        if sum(one.ratio is not None for one in tried) == 1:
            lines.append(f"no other candidate was judged, so nothing was compared; {going_on}")
        if ahead := sum(_is_ahead(one, winner) for one in tried):
            lines.append(
                f"beyond the noise, the winner is behind {counted(ahead, 'candidate')}, on which less time "
                f"was spent in looking for hard instances; {going_on}"
            )
    if failed := [one for one in tried if one.error]:
        first = f"at {setting_text(failed[0].parameters)} because {failed[0].error}"
        lines.append(f"{counted(len(failed), 'candidate')} failed, the first {first}")
    return lines


def _is_ahead(one: Tried, winner: Tried) -> bool:
    noise = 3 * math.hypot(one.stderr or 0, winner.stderr or 0)
    return (one.ratio or 0) > (winner.ratio or 0) + NOTICEABLE + noise
