"""Pointing to `--set` where `--param` was given for a parameter of the user's algorithm."""

from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Any

import typer

from hardsearch.algorithms import get_algorithm
from hardsearch.errors import HardsearchError, InputError
from hardsearch.usercode.loading import is_reference


def points_to_set(command: Callable[..., None]) -> Callable[..., None]:
    """Wrap a command that has both flags. The algorithm is only looked at once `--param` has been refused."""

    @wraps(command)
    def with_advice(**given: Any) -> None:
        try:
            command(**given)
        except InputError as error:
            for pair in given["param"] or ():
                key = pair.partition("=")[0]
                is_refused = repr(key) in str(error) or "--param" in str(error)
                if is_refused and key in _own_parameters(given["algorithm"]):
                    advice = f"{key} is a parameter of your algorithm: give it with --set, not --param"
                    raise InputError(f"{error}. {advice}") from error
            raise

    return with_advice


def usage_text(error: typer.TyperException) -> str:
    """The parser's message, with advice if `--param` was given to a command that has only `--set`."""
    context = getattr(error, "ctx", None)
    if getattr(error, "option_name", None) == "--param" and context:
        if any("--set" in parameter.opts for parameter in context.command.params):
            return "No such option: --param. Give a parameter of your algorithm with --set"
    return error.format_message()


def _own_parameters(algorithm: str | list[str] | None) -> set[str]:
    """The parameters of the user's algorithms that `--algorithm` names. A scan may name several."""
    names = algorithm if isinstance(algorithm, list) else [algorithm or ""]
    found: set[str] = set()
    for name in filter(is_reference, ",".join(names).split(",")):
        with suppress(HardsearchError):
            found.update(get_algorithm(name).parameters or ())
    return found
