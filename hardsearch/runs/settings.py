"""What every run stores: its settings, which are fixed when it starts, and its ledger, which changes."""

import json
import shlex
from pathlib import Path
from typing import ClassVar, Self

from pydantic import BaseModel, ConfigDict, Field, JsonValue, ValidationError

from hardsearch.algorithms import NAMES
from hardsearch.errors import InputError
from hardsearch.files import write_atomically
from hardsearch.formats.escaping import readable_json
from hardsearch.instances.serial import first_fault
from hardsearch.rules import Knots
from hardsearch.runs.folder import LEDGER, is_live, read_json
from hardsearch.runs.requeueing import Attempt
from hardsearch.usercode.loading import is_reference
from hardsearch.usercode.parameters import Setting

FORMAT = 3


class StoredModel(BaseModel):
    """The content of the JSON file named `FILE` in a run's folder."""

    model_config = ConfigDict(frozen=True)

    FILE: ClassVar[str]

    @classmethod
    def read(cls, folder: Path) -> Self:
        data = read_json(path := folder / cls.FILE)
        version = data.get("format") if isinstance(data, dict) else None
        if isinstance(version, int) and version > FORMAT:
            raise InputError(
                f"{path} has run format {version}, and this hardsearch reads up to {FORMAT}; upgrade it"
            )
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise InputError(f"{path} is damaged: {first_fault(error)}") from error

    @classmethod
    def read_if_sound(cls, folder: Path) -> Self:
        """For a file that a run can do without. Where it is missing or damaged, the defaults stand in."""
        try:
            return cls.read(folder)
        except InputError:
            return cls()

    def write(self, folder: Path, **changes: object) -> Self:
        """Store a copy with these changes, and return it."""
        changed = self.model_copy(update=changes)
        write_atomically(folder / self.FILE, readable_json(changed.model_dump(mode="json", by_alias=True)))
        return changed


class RunSettings(StoredModel):
    """`algorithm`, `family`, `where`, `versus` and `minimise` are names, or `FILE.py:NAME` for the user's
    own.

    `set` has the values of the algorithm's parameters, and `zoo` is the folder that the run archives in,
    where one was named.
    """

    format: int = FORMAT
    algorithm: str
    g: Knots | None = None
    set: Setting | None = None
    family: str | None = None
    where: str | None = None
    versus: str | None = None
    minimise: str | None = None
    workers: int | None = None
    zoo: str | None = None

    # The fields that may differ between two commands for the same run: they say how it is carried out, or
    # are worked out as it starts. The versions of the user's code are among them, as `resume` checks those.
    INCIDENTAL: ClassVar[frozenset[str]] = frozenset({"format", "workers", "zoo"})

    @property
    def minimised(self) -> str:
        """The word for what the run minimises."""
        return "gap" if self.versus else "value" if self.minimise else "ratio"

    @property
    def aim_in_words(self) -> str:
        """What follows the algorithm's name, if the run does not minimise its ratio."""
        if self.versus:
            return f" versus {without_folder(self.versus)}"
        return f" minimising {without_folder(self.minimise)}" if self.minimise else ""

    @property
    def code_flags(self) -> str:
        """The flags that give the user's own code to a rerun of its entries, each after a space."""
        given = {"algorithm": self.algorithm, "versus": self.versus, "minimise": self.minimise}
        return "".join(
            f" --{flag} {shlex.quote(name) if is_reference(name) else 'FILE.py:NAME'}"
            for flag, name in given.items()
            if name and (flag == "minimise" or name not in NAMES)
        )

    def question(self) -> dict[str, JsonValue]:
        """What was asked for, as plain data.

        The user's file may be in another folder each time, as under `ray job submit --working-dir`.
        """
        question = self.model_dump(mode="json", exclude=set(self.INCIDENTAL))
        return {
            name: without_folder(value) if isinstance(value, str) else value
            for name, value in question.items()
        }

    def differences_from(self, stored: Self) -> list[str]:
        """In words, each setting that is asked for here and is another in the `stored` run."""
        earlier = stored.question()
        return [
            f"{name.replace('_', '-')} was {_in_words(earlier.get(name))} and is now {_in_words(value)}"
            for name, value in self.question().items()
            if value != earlier.get(name)
        ]


def without_folder(name: str) -> str:
    """`FILE.py:NAME` without the file's folder. Any other name comes back as it is."""
    return Path(name).name if is_reference(name) else name


def _in_words(value: JsonValue) -> str:
    if value is None or value == {}:
        return "not given"
    if isinstance(value, bool):
        return "on" if value else "off"
    return value if isinstance(value, str) else json.dumps(value).removesuffix(".0")


class Ledger(StoredModel):
    """An *invocation* is one start or resumption. A search is finished when it reaches either target.

    `extended_by` is the batch job whose `resume` set the targets.
    """

    FILE = LEDGER

    invocations: int = Field(default=0, alias="legs")
    target_seconds: float | None = None
    target_trials: int | None = None
    finished: bool = False
    archived: list[str] = []
    extended_by: Attempt | None = None

    @classmethod
    def read(cls, folder: Path) -> Self:
        return super().read(folder) if (folder / LEDGER).exists() else cls()

    def status(self, folder: Path) -> str:
        return "live" if is_live(folder) else "finished" if self.finished else "stopped"
