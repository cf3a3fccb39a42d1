"""What a run searches for. It is fixed when the run starts, and stored as its settings.json."""

from __future__ import annotations

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

from hardsearch.algorithms.algorithm import Knots
from hardsearch.zoo.classes import GraphClass, Graphs

FORMAT = 3


class Start(BaseModel):
    """The instance that `--from` named. Its own data is in start.json."""

    name: str
    parent: str | None = None  # its id, where it is a zoo entry
    starts: tuple[str, ...] = ()  # the published instances that it is, or began at


class Settings(BaseModel):
    """`algorithm`, `family` and `where` are names or `FILE.py:NAME`. `seconds` and `trials` are the first
    budget. `codes` has the version of each function of the user's: its algorithm, family and test."""

    model_config = ConfigDict(frozen=True)

    format: Literal[1, 2, 3] = 3
    algorithm: str
    g: Knots | None = None
    graphs: Graphs = "general"
    max_degree: int | None = None
    girth: int | None = None
    where: str | None = None
    family: str | None = None
    params: dict[str, Any] = {}
    min_vertices: int | None = None
    max_vertices: int | None = None
    max_types: int | None = None
    limit: bool = False
    start: Start | None = None
    fixed_graph: bool = False
    mixtures: bool = False
    seed: int
    seconds: float | None = None
    trials: int | None = None
    workers: int | None = None
    zoo: str | None = None
    codes: dict[str, str] = {}


def class_of(settings: dict[str, Any]) -> GraphClass:
    """The class that a run searched, from its stored settings, and so without the user's test itself."""
    return GraphClass(settings["graphs"], *map(settings.get, ("max_degree", "girth", "where")))


class RunState(BaseModel):
    """What changes over a run besides its trials: ledger.json.

    A *leg* is one start or resumption. The run is finished when it reaches either target.
    """

    legs: int = 0
    target_seconds: float | None = None
    target_trials: int | None = None
    finished: bool = False
    archived: list[str] = []
