"""What a search is asked for: one frozen object, which goes to the workers and into settings.json.

To add an option, add a field with a `Flag`. The command line and `run_search` both take theirs from here.
"""

import math
from collections.abc import Mapping, Sequence
from numbers import Integral, Real
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import AliasChoices, BaseModel, Field, JsonValue

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.algorithms.published import Bound
from hardsearch.errors import InputError
from hardsearch.instances.caps import MAX_VERTICES
from hardsearch.runs.folder import SETTINGS
from hardsearch.runs.settings import RunSettings
from hardsearch.search.outcome import Find
from hardsearch.zoo.classes import GraphClass, Graphs

DEFAULT_SECONDS = 60.0
# The most vertices that a function of `--minimise` is given by default: in a free search, and in any other.
FREE_VERTICES, GIVEN_VERTICES = 10, 200


class Flag(NamedTuple):
    """An option that is a switch or a number. It is named as its field is."""

    metavar: str | None
    help: str
    least: int | None = None  # of a whole number


class Range(BaseModel):
    """What a family declared of one parameter. The `choices` are their texts."""

    low: int | float = 0
    high: int | float = 0
    choices: tuple[str, ...] = ()


class Start(BaseModel):
    """The instance that `--from` named. Its own data is in start.json."""

    name: str
    parent: str | None = None  # its id, where it is a zoo entry
    starts: tuple[str, ...] = ()  # the published instances that it is, or began at
    among: str | None = None  # "known", where the search chose it from the known instances


class SearchOptions(RunSettings):
    """`time` and `trials` are the first budget, and `codes` the versions of the user's own functions."""

    FILE = SETTINGS
    INCIDENTAL = RunSettings.INCIDENTAL | {"start", "codes", "asked_ranges"}  # a start is compared whole

    format: Literal[1, 2, 3] = 3
    graphs: Graphs = "general"
    max_degree: int | None = None
    girth: int | None = None
    params: dict[str, Any] = Field(default_factory=dict)
    start: Start | None = None
    min_vertices: Annotated[int | None, Flag("N", "Only instances with at least N vertices.", 2)] = None
    max_vertices: Annotated[int | None, Flag("N", "Only instances with at most N vertices.", 2)] = None
    max_types: Annotated[int | None, Flag("T", "Only blueprints with at most T types of vertex.", 2)] = None
    limit: Annotated[
        bool,
        Flag(
            None,
            "Minimise the limit of a blueprint's ratio as it grows, and prove a bound on it if possible.",
        ),
    ] = False
    fixed_graph: Annotated[
        bool, Flag(None, "With --from: keep the edges, and vary the preferences and the decision order.")
    ] = False
    preferences: Annotated[
        bool, Flag(None, "With --family: vary the preferences and the decision order too.")
    ] = False
    mixtures: Annotated[
        bool, Flag(None, "For best-oblivious: also try probability distributions over the hardest graphs.")
    ] = False
    trials: Annotated[
        int | None, Flag("N", "Stop after N trials. A trial is one worker's attempt at a hard instance.", 1)
    ] = None
    time: Annotated[
        float | None, Flag("SECONDS", "How long to search. Default: 60, unless --trials is given.")
    ] = Field(None, serialization_alias="seconds", validation_alias=AliasChoices("seconds", "time"))
    workers: Annotated[
        int | None, Flag("N", "How many tasks run at a time. Default: one for each core.", 1)
    ] = None
    seed: Annotated[int | None, Flag("S", "The seed of the random numbers.", 0)] = None
    codes: dict[str, str] = Field(default_factory=dict)
    asked_ranges: dict[str, Range] | None = None  # of the user's family, in which its code was taken

    @classmethod
    def asked_for(cls, flags: Mapping[str, object], **fields: Any) -> Self:
        """The options of a new search, checked.

        `flags` has the switches and numbers, and `fields` the rest.
        """
        for name, flag in FLAGS.items():
            value = flags.get(name)
            fields[name] = value if flag.metavar else bool(value)
            check_whole(name, value, flag.least)
        check_seconds(fields["time"])
        if fields["time"] is None and fields["trials"] is None:
            fields["time"] = DEFAULT_SECONDS
        if fields.get("minimise") and fields["max_vertices"] is None:
            usual = GIVEN_VERTICES if fields.get("family") or fields.get("start") else FREE_VERTICES
            fields["max_vertices"] = max(usual, fields["min_vertices"] or 0)
        options = cls(**fields)
        if (options.min_vertices or 0) > (most := options.max_vertices or MAX_VERTICES):
            raise InputError(f"--min-vertices must be at most {most:,}, not {options.min_vertices:,}")
        if options.family and options.start:
            raise InputError("--family and --from cannot be used together")
        if options.fixed_graph and not options.start:
            raise InputError("--fixed-graph needs --from")
        if options.preferences and not options.family:
            raise InputError("--preferences needs --family. Any other search varies the orders anyway")
        if options.params and not (options.family or options.start):
            raise InputError("--param needs --family or --from")
        return options

    def question(self) -> dict[str, JsonValue]:
        """Where no seed is given, any will do. A parameter counts the same from Python and from `--param`."""
        question = super().question()
        question["params"] = {name: _as_typed(value) for name, value in self.params.items()}
        if self.seed is None:
            del question["seed"]
        return question

    @property
    def within(self) -> GraphClass:
        """The class of graphs, with the name of the user's test, but not the test itself."""
        return GraphClass(self.graphs, self.max_degree, self.girth, self.where)

    def bound_to_beat(self, algorithm: Algorithm, finds: Sequence[Find]) -> Bound | None:
        """The lowest published bound for graphs like the first find.

        A narrow class, one's own g, a gap or a function has none.
        """
        if self.within.narrow or self.g or self.minimised != "ratio":
            return None
        return algorithm.bounds(finds[0].instance.bipartite if finds else self.within.bipartite).best_known

    @property
    def sizes(self) -> range:
        """The numbers of vertices that are allowed."""
        return range(self.min_vertices or 0, (self.max_vertices or 10**9) + 1)

    @property
    def wants_blueprints(self) -> bool:
        """Explicit graphs then only serve to breed from."""
        return bool(self.limit or self.max_types)


FLAGS: dict[str, Flag] = {name: f.metadata[0] for name, f in SearchOptions.model_fields.items() if f.metadata}


def _as_typed(value: object) -> str:
    """A parameter's value, range or choices, as they follow `--param KEY=`."""
    if isinstance(value, Mapping):
        return ",".join(map(str, value.get("choices", ())))
    return "..".join(map(str, value)) if isinstance(value, list | tuple) else str(value)


def check_whole(keyword: str, value: object, least: int | None) -> None:
    if value is not None and least is not None and not (isinstance(value, Integral) and int(value) >= least):
        name = keyword.replace("_", "-")
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")


def check_seconds(time: object) -> None:
    if time is not None and not (isinstance(time, Real) and 0 < float(time) < math.inf):
        raise InputError(f"the time must be a positive number of seconds, not {time!r}")
