"""What starting a search and starting a sweep have in common."""

import secrets
import time
from collections.abc import Collection
from numbers import Integral
from pathlib import Path
from typing import Any

from hardsearch.cluster.connecting import check_address
from hardsearch.errors import InputError
from hardsearch.plugins import absolute_reference, is_reference
from hardsearch.runs.reading import Folder


def check_wholes(minimum: int, **values: int | None) -> None:
    for name, value in values.items():
        if value is not None and not (isinstance(value, Integral) and value >= minimum):
            raise InputError(
                f"{name.replace('_', '-')} must be a whole number of at least {minimum}, not {value!r}"
            )


def check_workers(workers: int | None, address: str | None) -> None:
    check_wholes(1, workers=workers)
    if address is not None:
        check_address(address)


def unused_name(stem: str, runs: Folder) -> str:
    stem += time.strftime("-%Y%m%d-%H%M%S")
    while (Path(runs) / (name := f"{stem}-{secrets.token_hex(2)}")).exists():
        continue
    return name


def stored_name(given: object, name: str) -> str:
    """How a run's settings refer to what was given by name, by `FILE.py:NAME`, or as an object."""
    return absolute_reference(given) if isinstance(given, str) else name


def own_or_stored(flag: str, stored: str, given: Any, built_in: Collection[str] = ()) -> Any:
    """What a resumed run loads. Only the user's own can be replaced."""
    kind = "test" if flag == "where" else flag
    if stored in built_in:
        if given is not None and getattr(given, "name", given) != stored:
            raise InputError(f"the run's {kind} is {stored}, and that cannot change")
        return stored
    if given is None and not is_reference(stored):
        raise InputError(f"the run's {kind} is your own {stored}: give it again, as --{flag} FILE.py:NAME")
    if isinstance(given, str) and given in built_in:
        raise InputError(f"the run's {kind} is your own {stored}, not {given}")
    return stored if given is None else given
