"""One instance in the zoo, with its evidence and origin, and the JSON file that holds it."""

from __future__ import annotations

import hashlib
import json
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path, PurePath
from typing import Any, Literal, NamedTuple

from pydantic import BaseModel, ConfigDict, ValidationError

from hardsearch.algorithms import NAMES
from hardsearch.errors import InputError
from hardsearch.evaluation.result import Result
from hardsearch.formats.text import readable_json
from hardsearch.instances import Instance
from hardsearch.instances.serial import first_fault, from_data, to_data

FORMAT = 1
ID_LENGTH = 12


class NewerFormatError(InputError):
    """The file was written by a later version of hardsearch."""


class Limit(NamedTuple):
    """A blueprint's ratio as its counts grow, and an estimate of that figure's numerical error."""

    ratio: float
    error: float


@dataclass(frozen=True)
class Origin:
    """Where an instance came from. `parent` is an entry's id, and `published` marks the literature's."""

    kind: Literal["family", "file", "search", "user", "shrink"]
    name: str | None = None
    parameters: dict[str, Any] = field(default_factory=dict)
    run: str | None = None
    trial: int | None = None
    parent: str | None = None
    note: str | None = None
    published: bool = False

    def __post_init__(self) -> None:
        # Entries get published, so they hold plain data and none of this machine's folders.
        plain = json.loads(json.dumps(self.parameters, default=_plain))
        object.__setattr__(self, "parameters", {key: _without_folder(v) for key, v in plain.items()})
        for name in ("name", "run", "parent"):
            object.__setattr__(self, name, _without_folder(getattr(self, name)))

    def __str__(self) -> str:
        words = [self.kind, self.name, *(f"{k}={v}" for k, v in self.parameters.items() if v is not None)]
        links = {"run": self.run, "trial": self.trial, "from": self.parent}
        parts = [" ".join(filter(None, words)), *(f"{k} {v}" for k, v in links.items() if v is not None)]
        return ", ".join(parts + ["published"] * self.published)


@dataclass(frozen=True)
class Entry:
    """An instance and one algorithm's exact or sampled result on it. A `kept` entry is never evicted."""

    instance: Instance
    result: Result
    origin: Origin
    limit: Limit | None = None
    kept: bool = False

    @cached_property
    def id(self) -> str:
        """A digest of the algorithm, its g and the instance. Better evidence leaves it as it is."""
        g = self.result.g and [[float(y), float(value)] for y, value in self.result.g]
        content = json.dumps([self.result.algorithm, g, to_data(self.instance)], separators=(",", ":"))
        return hashlib.sha256(content.encode()).hexdigest()[:ID_LENGTH]

    @property
    def built_in(self) -> bool:
        """Whether hardsearch has the algorithm. Of the user's own, an entry knows just the name."""
        return self.result.algorithm in NAMES

    @property
    def rerun_line(self) -> str:
        return f"hardsearch rerun {self.id}" + ("" if self.built_in else " --algorithm FILE.py:NAME")

    def to_dict(self) -> dict[str, Any]:
        """The result with the entry's id, limit and origin: all but the instance."""
        return {
            "id": self.id,
            **self.result.to_dict(),
            "limit": self.limit and self.limit._asdict(),
            "kept": self.kept,
            "origin": asdict(self.origin),
        }

    def to_json(self) -> str:
        """The text of the entry's file."""
        result = self.result.to_dict()
        del result["finite"]
        data = {
            "format": FORMAT,
            "id": self.id,
            "kept": self.kept,
            "origin": {k: v for k, v in asdict(self.origin).items() if v is not None},
            "result": result,
            "limit": self.limit and self.limit._asdict(),
            "instance": to_data(self.instance),
        }
        return readable_json(data).rstrip("\n") + "\n"


class _File(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    format: Literal[1]
    id: str
    kept: bool
    origin: Origin
    result: Result
    limit: Limit | None = None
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
    try:
        file = _File.model_validate(data)
    except ValidationError as error:
        raise InputError(first_fault(error)) from error
    _check_evidence(file.result)
    entry = Entry(from_data(file.instance), file.result, file.origin, file.limit, file.kept)
    if entry.id != file.id:
        raise InputError(
            f"its instance, algorithm or order of vertices was edited, and no longer has the id {file.id!r}"
        )
    return entry


def _check_evidence(result: Result) -> None:
    """Refuse a result that could not be rerun. Whether its numbers are right is for a rerun to say."""
    if result.method == "limit":
        raise InputError("its result is a limit, not that of a finite instance")
    if result.method == "exact" and result.fraction is None:
        raise InputError("its exact result has no fraction")
    if result.method == "sampled" and (result.seed is None or result.seed < 0 or (result.samples or 0) < 2):
        raise InputError("its sampled result needs a seed and at least 2 samples")
    if not all(
        abs(x) < 1e3 for x in (result.ratio, result.stderr, result.upper_bound or 0, *result.interval)
    ):
        raise InputError("its ratio, standard error or a bound is out of range")


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else str(value)


def _without_folder(value: Any) -> Any:
    return PurePath(value).name if isinstance(value, str) and PurePath(value).is_absolute() else value
