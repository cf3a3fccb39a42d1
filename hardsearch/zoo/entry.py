"""One instance in the zoo, with its evidence and origin, and the JSON file that holds it.

Format 1 has no `inequality`, `code`, `proved`, `starts` or `blocks`, and its bounds replay as Bernstein's. In
format 2 a `code` is a digest of the function's text, and is listed as NAME@old-DIGEST. Every code of format 3
has a dash. A result that names no `sampler` is the standard one's. An entry that was sought for a gap has a
second result under `versus`, and one that was sought for the user's function has `minimised`.
"""

from __future__ import annotations

import hashlib
import json
import math
import re
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path, PurePath
from typing import Any, Literal, NamedTuple

from pydantic import BaseModel, ConfigDict, ValidationError

from hardsearch.algorithms import NAMES, PROVED_SHUFFLED, Algorithm
from hardsearch.algorithms.published import CREDITS, DERIVED, credited
from hardsearch.errors import InputError
from hardsearch.evaluation.options import MAX_SAMPLES
from hardsearch.evaluation.result import Result
from hardsearch.evaluation.sought import Gap, Sought, Value
from hardsearch.formats.escaping import readable_json
from hardsearch.instances import Blueprint, Instance
from hardsearch.instances.serial import first_fault, from_data, to_data
from hardsearch.instances.sides import lasting_side
from hardsearch.usercode.identity import is_by_answers
from hardsearch.zoo.classes import ANY, GraphClass
from hardsearch.zoo.contradictions import contradictions
from hardsearch.zoo.own_keys import OwnKey, find_own_keys, put_back

FORMAT = 3
ID_LENGTH = 12
NOTE_BREAK = "\n\n"  # between the notes of one entry
# A search's origin is named by its family, or else by one of these spaces.
_FREE_SPACES = re.compile(
    r"graph|small|tiled|blueprint|folded|gadget|chain|orders|lists|chances|adapted|\w+-of-\d+"
)


def is_id(name: str) -> bool:
    return bool(re.fullmatch(rf"[0-9a-f]{{{ID_LENGTH}}}", name))


class NewerFormatError(InputError):
    """The file was written by a later version of hardsearch."""


class Limit(NamedTuple):
    """A blueprint's ratio as its counts grow, and an estimate of that figure's numerical error."""

    ratio: float
    error: float


@dataclass(frozen=True)
class Mixtures:
    """No mixture of graphs of up to so many `vertices` has a ratio under the `floor`."""

    vertices: int
    floor: float


@dataclass(frozen=True)
class Sweep:
    """A sweep of this many `graphs` found none harder: all connected ones of one size `within` a class.

    A sweep of `mixtures` has the smaller and the disconnected ones too.
    """

    within: GraphClass
    graphs: int
    mixtures: Mixtures | None = None

    def to_dict(self) -> dict[str, Any]:
        mixtures = {"mixtures": asdict(self.mixtures)} if self.mixtures else {}
        return {"within": self.within.to_dict(), "graphs": self.graphs, **mixtures}


@dataclass(frozen=True)
class Origin:
    """Where an instance came from. `parent` is an entry's id, and `published` marks the literature's.

    `starts` names the families, published or derived from such, that a search or a change began at.
    """

    kind: Literal["family", "file", "search", "user", "shrink", "sweep"]
    name: str | None = None
    parameters: dict[str, Any] = field(default_factory=dict)
    run: str | None = None
    trial: int | None = None
    parent: str | None = None
    note: str | None = None
    published: bool = False
    starts: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        # Entries get published, so they hold plain data and none of this machine's folders.
        plain = json.loads(json.dumps(self.parameters, default=_plain))
        object.__setattr__(self, "parameters", {key: _without_folder(v) for key, v in plain.items()})
        for name in ("name", "run", "parent"):
            object.__setattr__(self, name, _without_folder(getattr(self, name)))

    @property
    def family(self) -> str | None:
        """The family whose member it is, at its `parameters`."""
        is_searched = self.kind == "search" and not _FREE_SPACES.fullmatch(self.name or "")
        return self.name if self.kind == "family" or is_searched else None

    @property
    def sources(self) -> tuple[str, ...]:
        """The `starts` of whatever is made from this instance."""
        own = [self.name] if self.kind == "family" and self.name and self.name in CREDITS else []
        return tuple(dict.fromkeys([*self.starts, *own]))

    @property
    def credit(self) -> str:
        """The published instances behind this one, each with its authors; empty if there is none."""
        return " and ".join(map(credited, self.sources))

    @property
    def publication(self) -> str:
        """What to call an instance that is marked `published`; empty if it is not."""
        if not self.published:
            return ""
        return "after a published instance" if self.kind == "family" and self.name in DERIVED else "published"

    @property
    def told_by_note(self) -> bool:
        """Whether it passed through a file whose name says nothing, and has a note that does."""
        return (self.kind, self.name, self.parameters) == ("file", "instance.json", {}) and bool(self.note)

    def __str__(self) -> str:
        words = [self.kind, self.name, *(f"{k}={v}" for k, v in self.parameters.items() if v is not None)]
        links = {"run": self.run, "trial": self.trial, "from": self.parent}
        parts = [" ".join(filter(None, words)), *(f"{k} {v}" for k, v in links.items() if v is not None)]
        return ", ".join(
            parts
            + ([self.publication] if self.published else [])
            + ([f"started at {self.credit}"] if self.starts else [])
        )


@dataclass(frozen=True)
class Entry:
    """One record of the zoo: an instance, one algorithm's result on it, and where it came from.

    Entries come from `Zoo`, `add_to_zoo`, `run_search` and `sweep`. An entry or its id serves as a `source`.

    Attributes
    ----------
    id : str
        Twelve hexadecimal digits that identify the instance and the algorithm.
    instance : Graph or Blueprint
        The instance.
    result : Result
        It is exact or sampled. Only for a proved blueprint that is too large to sample is it the limit.
    origin : Origin
        Its `kind` ("family", "file", "search", "sweep", "shrink" or "user") and, where they apply, a `name`,
        `parameters`, the `run`, the id of a `parent` entry and your `note`.
    limit : Limit or None
        For a blueprint, the `ratio` that it tends to as it grows, and the numerical `error` of that.
    kept : bool
        Whether it stays for good. Any other entry may be displaced by harder finds.
    proved : float or None
        A proved upper bound on a blueprint's limit. For RDO it is for preferences in which each vertex ranks
        the vertices of a joined type in a random order.
    types : int or None
        A blueprint's number of types of vertex.
    classes : tuple
        The classes of graphs in which it competes with other entries.
    exhaustive : tuple
        The sweeps (see `sweep`) whose minimum it is, each with its class `within` and its number of `graphs`.
    own_keys : tuple
        The keys that you have added to its file by hand.
    sought : Gap, Value or None
        Set if it was found with `versus` or `minimise`. It then competes by that gap or value, and does not
        count among its algorithm's hardest instances. The attributes below have the figures.
    versus : Result or None
        The second algorithm's result.
    gap, gap_upper_bound : float or None
        The ratio minus that of `versus`, and a rigorous upper bound on that difference.
    value : float or None
        The value of the function that was minimised.

    Examples
    --------
    >>> import hardsearch
    >>> entry = hardsearch.add_to_zoo("paw", "rdo", versus="mrg", zoo="my_zoo")[0].entry
    >>> entry.instance, entry.origin.name
    (<Graph of 4 vertices and 4 edges>, 'paw')
    >>> entry.result.fraction, entry.versus.fraction, round(entry.gap, 4)
    ('5/8', '19/24', -0.1667)
    """

    instance: Instance
    result: Result
    origin: Origin
    limit: Limit | None = None
    kept: bool = False
    proved: float | None = None
    classes: tuple[GraphClass, ...] = (ANY,)
    exhaustive: tuple[Sweep, ...] = ()
    own_keys: tuple[OwnKey, ...] = field(default=(), repr=False)
    sought: Sought | None = None

    @property
    def versus(self) -> Result | None:
        """The other algorithm's result, if it was sought with `--versus`."""
        return self.sought.versus if isinstance(self.sought, Gap) else None

    @property
    def gap(self) -> float | None:
        """Its ratio less that of `versus`."""
        return self.score if isinstance(self.sought, Gap) else None

    @property
    def gap_upper_bound(self) -> float | None:
        """A rigorous bound on the gap. It fails with probability 1e-9 for each ratio that is sampled."""
        return self.sought.upper_bound(self.result) if isinstance(self.sought, Gap) else None

    @property
    def value(self) -> float | None:
        """That of the user's function, if it was sought with `--minimise`."""
        return self.sought.value if isinstance(self.sought, Value) else None

    @property
    def score(self) -> float:
        """Its gap, its value or else its ratio."""
        return self.sought.score(self.result) if self.sought else self.result.ratio

    @cached_property
    def id(self) -> str:
        """A digest of the algorithm, its g, the instance and any version and parameters of the algorithm.

        Better evidence leaves it as it is. The digests of text in format 2 were no part of it.
        """
        g = self.result.g and [[float(y), float(value)] for y, value in self.result.g]
        version = [self.result.code] if is_by_answers(self.result.code) else []
        setting = sorted((self.result.algorithm_parameters or {}).items())
        sought = self.sought.key if self.sought else []
        parts = [self.result.algorithm, g, to_data(self.instance), *version, *setting, *sought]
        content = json.dumps(parts, separators=(",", ":"))
        return hashlib.sha256(content.encode()).hexdigest()[:ID_LENGTH]

    @cached_property
    def contradictions(self) -> tuple[str, ...]:
        """A line for each way in which its figures disagree with each other. With any, none is shown."""
        by_index = (
            None if self.proved_shuffled else self.proved
        )  # the other kind of proof is of another limit
        found = list(contradictions(self.instance, self.result, self.limit, by_index))
        if other := self.versus:
            found += (
                f"{other.algorithm}: {line}" for line in contradictions(self.instance, other, None, None)
            )
        return tuple(found)

    @property
    def built_in(self) -> bool:
        """Whether hardsearch has the algorithm. Of the user's own, an entry knows the name and code."""
        return self.result.algorithm in NAMES

    @property
    def algorithm_label(self) -> str:
        """With what it was sought for, if that is not the ratio."""
        return self.result.algorithm_label + (f" {self.sought.label}" if self.sought else "")

    @property
    def code_flags(self) -> list[str]:
        """The flags by which a rerun must be given the user's own code."""
        flags = [] if self.built_in else ["--algorithm"]
        return flags + ([self.sought.flag] if self.sought and self.sought.needs_code else [])

    def is_named_for(self, algorithm: Algorithm) -> bool:
        """Whether it is for this algorithm, with its g and its parameters, in any version."""
        result = self.result
        return (result.algorithm, result.g, result.algorithm_parameters) == (
            algorithm.name,
            algorithm.g,
            algorithm.parameters,
        )

    def is_for(self, algorithm: Algorithm) -> bool:
        """Whether it is known to be for this very version. That puts questions to the user's function."""
        code = self.result.code
        return self.is_named_for(algorithm) and code == (
            algorithm.code if is_by_answers(code) else algorithm.spelling
        )

    def seen_from(self, within: GraphClass) -> Entry | None:
        """What it shows of a class that has its instance. A limit or a proof counts only if the growing
        graphs are in the class too, and without them nothing may be left."""
        if not (self.limit or self.proved) or self.grows_within(within):
            return self
        return None if self.result.method == "limit" else replace(self, limit=None, proved=None)

    def grows_within(self, within: GraphClass) -> bool:
        return isinstance(self.instance, Blueprint) and within.has_growing(self.instance)

    @property
    def types(self) -> int | None:
        return len(self.instance.types) if isinstance(self.instance, Blueprint) else None

    @property
    def proved_shuffled(self) -> bool:
        """Whether the proof is for joins read in a random order, where the result reads them by index."""
        return bool(self.proved) and self.result.algorithm in PROVED_SHUFFLED

    @property
    def proved_bipartite(self) -> bool:
        """Whether the graphs that a proof speaks of are bipartite. A clique of two is, but not for long."""
        return isinstance(self.instance, Blueprint) and lasting_side(self.instance) is not None

    @property
    def rerun_line(self) -> str:
        return f"hardsearch rerun {self.id}" + "".join(f" {flag} FILE.py:NAME" for flag in self.code_flags)

    def to_dict(self) -> dict[str, Any]:
        """The result with the entry's id, limit and origin: all but the instance."""
        return {
            "id": self.id,
            **self.result.to_dict(),
            **(self.sought.to_dict(self.result) if self.sought else {}),
            "limit": self.limit and self.limit._asdict(),
            "types": self.types,
            "proved": self.proved,
            **self._claims(),
            "kept": self.kept,
            "origin": asdict(self.origin),
        }

    def to_json(self) -> str:
        """The text of the entry's file."""
        data: dict[str, object] = {
            "format": FORMAT,
            "id": self.id,
            "kept": self.kept,
            "origin": {k: v for k, v in asdict(self.origin).items() if v not in (None, ())},
            "result": _as_stored(self.result),
            **({"versus": _as_stored(self.versus)} if self.versus else {}),
            **({"minimised": asdict(self.sought)} if isinstance(self.sought, Value) else {}),
            "limit": self.limit and self.limit._asdict(),
            "proved": self.proved,
            **(self._claims() if self.classes != (ANY,) or self.exhaustive else {}),
            "instance": to_data(self.instance),
        }
        put_back(data, self.own_keys)
        return readable_json(data).rstrip("\n") + "\n"

    def _claims(self) -> dict[str, Any]:
        sweeps = [sweep.to_dict() for sweep in self.exhaustive]
        return {"classes": [within.to_dict() for within in self.classes], "exhaustive": sweeps or None}


def _as_stored(result: Result) -> dict[str, Any]:
    data = result.to_dict()
    del data["finite"]
    for optional in "algorithm_parameters", "lower_bound":
        if data[optional] in (None, {}):
            del data[optional]
    return data


class _File(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    format: Literal[1, 2, 3]
    id: str
    kept: bool
    origin: Origin
    result: Result
    versus: Result | None = None
    minimised: Value | None = None
    limit: Limit | None = None
    proved: float | None = None
    classes: tuple[GraphClass, ...] = (ANY,)
    exhaustive: tuple[Sweep, ...] | None = None
    instance: Any


def read_entry(path: Path) -> Entry:
    """The entry in a file. It is data alone: nothing in it is run, and no name in it is opened."""
    try:
        return parse_entry(json.loads(path.read_bytes()))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from error
    except NewerFormatError as error:
        raise NewerFormatError(f"{path}: {error}") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is a damaged entry: {error}") from error


def parse_entry(data: object) -> Entry:
    """The entry that `Entry.to_json` described, checked against its id."""
    if not isinstance(data, dict) or "format" not in data:
        raise InputError("it is not a JSON object with a `format`")
    if isinstance(data["format"], int) and data["format"] > FORMAT:
        raise NewerFormatError(
            f"entry format {data['format']} is newer than format {FORMAT}, which this hardsearch reads; "
            "upgrade hardsearch"
        )
    if _has_own_keys_of_these_names(data):
        data = {f"own-{key}" if key in ("versus", "minimised") else key: value for key, value in data.items()}
    try:
        file = _File.model_validate(data)
    except ValidationError as error:
        raise InputError(first_fault(error)) from error
    result = file.result
    if file.format == 1 and result.method == "sampled":  # which knew one inequality
        result = replace(result, inequality="bernstein")
    if result.method == "sampled" and result.sampler is None:  # formats 1 and 2 knew one sampler
        result = replace(result, sampler="standard")
    claims = file.proved, file.classes or (ANY,), file.exhaustive or ()
    sought = Gap(file.versus) if file.versus else file.minimised
    entry = Entry(
        from_data(file.instance), result, file.origin, file.limit, file.kept, *claims, sought=sought
    )
    _check_evidence(entry)
    if entry.id != file.id:
        raise InputError(
            f"its instance, algorithm or order of vertices was edited, and no longer has the id {file.id!r}"
        )
    own_keys = tuple(find_own_keys(data, _known_keys(file)))
    return replace(entry, own_keys=own_keys) if own_keys else entry


def _has_own_keys_of_these_names(data: dict[str, Any]) -> bool:
    """Earlier releases had no `versus` or `minimised`, so a user may have added such a key by hand."""
    result = data.get("result")
    return isinstance(result, dict) and "lower_bound" not in result


def _known_keys(file: _File) -> dict[str, object]:
    """The file's data with every key that we read. An instance refuses any other, so it is left out."""
    known = file.model_dump(exclude={"instance", "limit"})
    return {**known, "limit": file.limit and file.limit._asdict(), "instance": None}


def _check_evidence(entry: Entry) -> None:
    """Refuse a result that could not be rerun. Whether its numbers are right is for a rerun to say."""
    result = entry.result
    if result.method == "limit" and entry.proved is None:
        raise InputError("its result is a limit without a proof, and not that of a finite instance")
    if entry.proved is not None and (entry.types is None or not 0 < entry.proved < 1e3):
        raise InputError("its proved bound is out of range, or its instance is no blueprint")
    if entry.sought and (entry.proved or (entry.versus and entry.versus.method == "limit")):
        raise InputError("a gap or a value is of a finite instance, and has no proof")
    is_exact = entry.value is not None or all(one.method == "exact" for one in (result, entry.versus) if one)
    if entry.exhaustive and (not is_exact or min(s.graphs for s in entry.exhaustive) < 1):
        raise InputError("the minimum of a sweep must be exact, and of at least one graph")
    if any(s.mixtures and not 0 < s.mixtures.floor <= result.ratio for s in entry.exhaustive):
        raise InputError("its ratio is under the floor of its own sweep")
    for one in filter(None, (result, entry.versus)):
        _check_result(one, entry.limit)


def _check_result(result: Result, limit: Limit | None) -> None:
    if result.method == "exact" and result.fraction is None:
        raise InputError("its exact result has no fraction")
    if result.method == "sampled" and (result.seed is None or result.seed < 0 or (result.samples or 0) < 2):
        raise InputError("its sampled result needs a seed and at least 2 samples")
    if result.method == "sampled" and result.inequality is None:
        raise InputError("its sampled result names no inequality")
    ranges = {
        "ratio": (result.ratio, 1),
        "stderr": (result.stderr, 1e3),
        "upper_bound": (result.upper_bound or 0, 1),
        "lower_bound": (result.lower_bound or 0, 1),
        "interval": (max(map(abs, result.interval)), 1e3),
        "samples": (result.samples or 0, MAX_SAMPLES),
        "seed": (result.seed or 0, 2**64 - 1),
        "seconds": (result.seconds, math.inf),
        "limit": (limit.ratio if limit else 0, 1.01),  # a solver may overshoot by its error
        "limit's error": (limit.error if limit else 0, 1),
    }
    for name, (value, most) in ranges.items():
        if not 0 <= value <= most:
            raise InputError(f"its {name} is out of range: {value}")
    if not 0 < result.optimum < 1e308:
        raise InputError(f"its optimum is out of range: {result.optimum}")


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else str(value)


def _without_folder(value: Any) -> Any:
    return PurePath(value).name if isinstance(value, str) and PurePath(value).is_absolute() else value
