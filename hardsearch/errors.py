"""The errors that hardsearch raises on purpose. Each message is one line that names the cause."""

from collections.abc import Iterable


class HardsearchError(Exception):
    """The base of every error that hardsearch raises on purpose, such as `InputError` and `CheckError`.

    Its message is one line that names the cause.

    Examples
    --------
    >>> import hardsearch
    >>> try:
    ...     hardsearch.load("bomb", params={"n": 0})
    ... except hardsearch.HardsearchError as error:
    ...     print(error)
    n must be at least 1, not 0
    """


class InputError(HardsearchError, ValueError):
    """Bad input or usage, or a file or folder that cannot be read or written.

    It is also a `ValueError`. On the command line it gives exit status 2.

    Examples
    --------
    >>> import hardsearch
    >>> try:
    ...     hardsearch.Graph.from_preferences({"a": ["b"], "b": ["a", "c"]})
    ... except hardsearch.InputError as error:
    ...     print(error)
    one-sided preference: 'b' lists 'c', which has no list
    """


class TooLargeError(InputError):
    """A valid request that is past a stated limit."""


class NodeError(InputError):
    """This machine lacks something that the work needs. On a cluster, the other nodes go on without it."""


class FunctionError(InputError):
    """The function of `--minimise` failed on an instance. That ends a run, as the minimum may be there."""


class CheckError(HardsearchError):
    """A check failed: a ratio is under a proven guarantee, say, or a stored result contradicts a new one.

    On the command line it gives exit status 1.

    Examples
    --------
    An entry whose ratio was changed by hand is not exported:

    >>> import hardsearch
    >>> from dataclasses import replace
    >>> entry = hardsearch.add_to_zoo("paw", zoo="my_zoo")[0].entry
    >>> try:
    ...     hardsearch.export(replace(entry, result=replace(entry.result, ratio=0.6)))
    ... except hardsearch.CheckError as error:
    ...     print(error)
    entry ... contradicts itself: ...
    """


def unknown(what: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among the known ones."""
    return InputError(f"unknown {what} {name!r}; choose from: {', '.join(known) or '(there are none)'}")
