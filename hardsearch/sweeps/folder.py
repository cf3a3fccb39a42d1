"""A sweep's folder: its settings, and a line for each part that is done.

A line is written whole and synced, and ends with a checksum. A part without a sound line is done again.

`sweep.json` has what is swept, the number of parts, and the versions of `geng` and of the user's code.
`parts.txt` has each finished part's count and hardest graphs. `ledger.json` has whether the sweep is
finished, and the id archived.
"""

import json
from pathlib import Path
from typing import Literal, NotRequired, TypedDict

from pydantic import Field, JsonValue, field_serializer

from hardsearch.runs.folder import PARTS, SWEEP
from hardsearch.runs.journal import append_records, each_line, record_text
from hardsearch.runs.settings import RunSettings
from hardsearch.runs.totals import Totals
from hardsearch.sweeps.leaders import Candidate
from hardsearch.zoo.classes import GraphClass


class SweepSettings(RunSettings):
    """`code` is the version of the user's algorithm, and `aim_codes` that of their code in the aim.

    The `parts` depend on geng's version, which `generator` tells, and on how much `deeper` than usual it
    cuts. `seconds` is the estimate for one core. `stamp` is that of every part whose line has none.
    """

    FILE = SWEEP
    INCIDENTAL = RunSettings.INCIDENTAL | {
        "code",
        "aim_codes",
        "generator",
        "parts",
        "deeper",
        "seconds",
        "stamp",
    }

    format: Literal[2, 3] = 3
    vertices: int = Field(ge=2)
    within: GraphClass
    top: int = Field(ge=1)
    mixtures: bool = False
    code: str | None = None
    aim_codes: dict[str, str | None] = Field(default_factory=dict)
    generator: str = "game"  # the game of mixtures lists its own graphs
    parts: int = Field(default=1, ge=1)
    deeper: int = Field(default=0, ge=0)
    seconds: float = 0.0
    stamp: str | None = None

    @field_serializer("within")
    def _without_its_test(self, within: GraphClass) -> dict[str, object]:
        return within.to_dict()

    def question(self) -> dict[str, JsonValue]:
        """The settings that say what is swept. They give the class by its flags, and the user's test by its
        name.
        """
        question = super().question()
        within = self.within
        del question["within"]
        return question | {flag: getattr(within, flag) for flag in ("graphs", "max_degree", "girth", "where")}


class PartLine(TypedDict):
    """A finished part: how many `graphs` it had, how many the user's test `rejected`, and the hardest."""

    part: int
    graphs: int
    seconds: float
    candidates: list[Candidate]
    rejected: NotRequired[int | None]
    stamp: NotRequired[str | None]


def read_parts(folder: Path, stamp: str | None = None) -> tuple[dict[int, PartLine], list[int]]:
    """The parts that are done, by number, and the numbers of the damaged lines.

    Of several lines for one part it takes the last, or else the last that has this `stamp` of its own.
    """
    done: dict[int, PartLine] = {}
    damaged = []
    for number, line in enumerate(each_line(folder / PARTS), 1):
        if part := _part_in(line):
            earlier = done.get(part["part"])
            if earlier is None or part.get("stamp") == stamp or earlier.get("stamp") != stamp:
                done[part["part"]] = part
        else:
            damaged.append(number)
    return done, damaged


def add_part(folder: Path, part: PartLine) -> None:
    append_records(folder / PARTS, [part])
    PartTotals.keep_up_with(folder / PARTS)


def _part_in(line: bytes) -> PartLine | None:
    """None if the line is damaged."""
    if (text := record_text(line)) is None:
        return None
    part = json.loads(text)
    part["candidates"] = [Candidate(*candidate) for candidate in part["candidates"]]
    return part


class PartTotals(Totals):
    """The parts that are done are those under `end`, but for the `missing`, which are few as parts end nearly
    in order. One that was done again counts as it did the first time."""

    end: int = 0
    missing: set[int] = Field(default_factory=set)
    graphs: int = 0
    seconds: float = 0.0

    @property
    def parts(self) -> int:
        return self.end - len(self.missing)

    def add(self, line: bytes) -> None:
        if (part := _part_in(line)) is None:
            return
        self.missing.update(range(self.end, part["part"] + 1))
        self.end = max(self.end, part["part"] + 1)
        if part["part"] in self.missing:
            self.missing.remove(part["part"])
            self.graphs += part["graphs"]
            self.seconds += part["seconds"]
