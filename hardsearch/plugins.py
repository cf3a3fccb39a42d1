"""Loading a family or an algorithm from the user's own file, named as `FILE.py:NAME`.

Only a name that the user gives comes here. Nothing read from a zoo entry does.
"""

import runpy
from pathlib import Path
from typing import TypeVar

from hardsearch.errors import InputError, unknown

T = TypeVar("T")


def is_reference(name: str) -> bool:
    return name.rpartition(":")[0].endswith(".py")


def absolute_reference(name: str) -> str:
    """The same reference, valid from any folder. Any other name comes back as it is."""
    file, _, attribute = name.rpartition(":")
    return f"{Path(file).absolute()}:{attribute}" if is_reference(name) else name


def load_reference(reference: str, kind: type[T], decorator: str) -> T:
    """Run the file and return its object of that name.

    The file does not stay imported, so its functions are sent to Ray workers by value.
    """
    file, _, name = reference.rpartition(":")
    if not Path(file).is_file():
        raise InputError(f"there is no file {file}")
    try:
        names = runpy.run_path(file, run_name="hardsearch_user_file")
    except Exception as error:
        raise InputError(f"{file} failed to load: {type(error).__name__}: {error}") from error
    found = {key: value for key, value in names.items() if isinstance(value, kind)}
    if name.replace("-", "_") not in found:
        raise unknown(f"{decorator} function in {file}", name, found)
    return found[name.replace("-", "_")]
