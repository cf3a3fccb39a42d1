"""Refusing an option that is given twice with different values. The parser would silently keep the last."""

from copy import copy

import typer
from typer.core import TyperCommand, TyperGroup, TyperOption

from hardsearch.errors import InputError


def refuse_repeats(program: TyperGroup, arguments: list[str]) -> None:
    """Check a whole command line. An option that is declared as a list may be repeated."""
    command: object = program
    while isinstance(command, TyperGroup) and arguments:
        command = command.commands.get(arguments[0])
        arguments = arguments[1:]
    if not isinstance(command, TyperCommand):
        return
    # The command's own parser reads the line, with each option that takes one value collecting them all.
    collecting = copy(command)
    collecting.params = [copy(parameter) for parameter in command.params]
    options = (p for p in collecting.params if isinstance(p, TyperOption) and not p.multiple)
    single = [option for option in options if option.secondary_opts or not option.is_flag]
    for option in single:
        option.multiple = True
    given = collecting.make_parser(typer.Context(collecting, resilient_parsing=True)).parse_args(arguments)[0]
    for option in single:
        first, *others = list(dict.fromkeys(given.get(option.name or "") or [None]))
        if others and option.secondary_opts:  # a flag and its opposite
            raise InputError(f"{option.opts[0]} and {option.secondary_opts[0]} cannot be used together")
        if others:
            raise InputError(
                f"{option.opts[0]} is given twice, as {first!r} and {others[0]!r}; it takes one value"
            )
