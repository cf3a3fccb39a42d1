"""Refusals that advise flags, and the trial that keeps only the advice that works.

A reader sees one line when it stops, and cannot know whether a flag would suit the rest of the input. So it
names the flags that may help, and `tried` reads the whole input again with each before the user is told.
"""

import re
import shlex
from collections.abc import Callable, Iterable, Iterator
from dataclasses import fields, replace
from typing import NamedTuple

from hardsearch.errors import InputError
from hardsearch.formats.options import ReadOptions

WARNING = "warning: "  # starts a note on a reading that may well be wrong
MISFIT = f"{WARNING}the input fits this reading badly: "  # and one on a reading that is never advised

Attempt = Callable[[ReadOptions], Iterable[str]]  # reads the whole input, and gives the notes

_MAX_QUESTIONS = 3  # that may follow one another, each settled by another flag
_NOT_LISTS = re.compile(r"dropped [\d,]+ (self-loop|repeated edge)")


class Remedy(NamedTuple):
    """Flags as they are typed, with `a|b` for a choice of values, and the case that they are for.

    A `last_resort` is not advised once a remedy before it has worked.
    """

    flags: str
    case: str = ""
    last_resort: bool = False

    def __str__(self) -> str:
        return f"{self.flags} {self.case}".strip()

    def applied(self, options: ReadOptions) -> Iterator[ReadOptions]:
        """The options with these flags, once for each value that they offer."""
        choices = [options]
        words = iter(shlex.split(self.flags))
        for flag in words:
            option = next(o for o in fields(options) if flag in o.metadata["flag"].split("/"))
            values: list[str] | list[bool]
            if option.type == bool | None:
                values = [option.metadata["flag"].startswith(flag)]
            else:
                values = re.split(r"(?<=.)\|", next(words))
            changes: list[dict] = [{option.name: value} for value in values]
            choices = [replace(choice, **change) for choice in choices for change in changes]
        return (choice for choice in choices if choice != options)


ADJLIST = Remedy("--input-format adjlist", "if each row is a vertex and its neighbours")
SIZED_ADJLIST = Remedy("--input-format adjlist --header", "for lists under their counts", last_resort=True)


class RefusalError(InputError):
    """Input that was not read: the cause, what to `mend` in it, and the flags that may read it as it is."""

    def __init__(self, cause: str, *remedies: Remedy | str, mend: str = "") -> None:
        self.cause = cause
        self.mend = mend
        self.remedies = [Remedy(one) if isinstance(one, str) else one for one in remedies]
        between = ", or " if any(one.case for one in self.remedies) else " or "
        flags = between.join(map(str, self.remedies))
        advice = ", or ".join(filter(None, [mend, flags and f"give {flags}"]))
        super().__init__(f"{cause}: {advice}" if advice else cause)


def reworded(error: InputError, change: Callable[[str], str]) -> InputError:
    """The same error with its cause changed, as when it gains the place where it arose."""
    if isinstance(error, RefusalError):
        return RefusalError(change(error.cause), *error.remedies, mend=error.mend)
    return type(error)(change(str(error)))


def tried(refusal: RefusalError, options: ReadOptions, attempt: Attempt) -> InputError:
    """The refusal with just those remedies that read the whole input.

    Where all of them stop at one later fault, that fault is what the user must mend, and it is named too.
    """
    faults: list[str] = []
    working: list[Remedy] = []
    for remedy in refusal.remedies:
        if not (working and remedy.last_resort) and _works(remedy, options, attempt, faults, _MAX_QUESTIONS):
            working.append(remedy)
    message = str(RefusalError(refusal.cause, *working, mend=refusal.mend))
    places = {cause.partition(":")[0] for cause in faults}
    later = len(places) == 1 and refusal.cause.partition(":")[0] not in places
    if later and not (working or refusal.mend or "--" in faults[0]):
        message += f"; read in another way, it fails too ({faults[0]})"
    return InputError(message)


def _works(remedy: Remedy, options: ReadOptions, attempt: Attempt, faults: list[str], questions: int) -> bool:
    """Whether the remedy reads the input, perhaps after further questions. It adds to `faults`."""
    for changed in remedy.applied(options):
        try:
            # Any rows at all can be read as adjacency lists, but true lists have no loops or repeats.
            lists = changed.input_format == "adjlist"
            if not any(n.startswith(MISFIT) or (lists and _NOT_LISTS.match(n)) for n in attempt(changed)):
                return True
        except RefusalError as error:
            faults.append(error.cause)
            further = [one for one in error.remedies if questions > 1 and _adds_to(one, remedy)]
            if any(_works(one, changed, attempt, [], questions - 1) for one in further):
                return True
        except InputError as error:
            faults.append(str(error))
    return False


def _adds_to(second: Remedy, first: Remedy) -> bool:
    """Whether the second remedy leaves the format, and the choices of the first, as they are."""
    plain = ReadOptions()
    one, other = (vars(next(remedy.applied(plain))) for remedy in (first, second))
    kept = all(one[name] is None or other[name] in (None, one[name]) for name in one)
    return kept and other["input_format"] is None
