"""The errors that hardsearch raises on purpose. Each message is one line that names the cause."""

from collections.abc import Iterable


class HardsearchError(Exception):
    """Base of every error below."""


class InputError(HardsearchError, ValueError):
    """Bad input or usage, or a place that cannot be read or written. The command line exits with 2."""


class TooLargeError(InputError):
    """A valid request that is past a stated limit."""


class NodeError(InputError):
    """This machine lacks something that the work needs. On a cluster, the other nodes go on without it."""


class FunctionError(InputError):
    """The function of `--minimise` failed on an instance. That ends a run, as the minimum may be there."""


class CheckError(HardsearchError):
    """A check failed, such as a ratio under a proven guarantee. The command line exits with 1."""


def unknown(what: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among the known ones."""
    return InputError(f"unknown {what} {name!r}; choose from: {', '.join(known) or '(there are none)'}")
