"""The layout of `--help`, which is plain text.

A command's docstring is its help. The first line is its summary in the list of commands, and what follows
the line `Examples:` is printed last, line for line. A flag is listed under the heading that it declares.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable
from enum import StrEnum
from typing import TYPE_CHECKING, Any

import typer
from typer.core import TyperArgument, TyperCommand, TyperGroup

if TYPE_CHECKING:
    from typer._click import Context, HelpFormatter

# The program's commands, in the order of its help. A command that is missing here is not listed.
JOBS = {
    "Search for hard instances": ("search", "sweep", "shrink", "tune", "resume", "runs"),
    "Browse and rerun the zoo": ("zoo", "rerun"),
    "Evaluate and explain one instance": ("eval", "explain", "scan", "prove"),
    "Look things up": ("families", "algorithms"),
    "Recompute the paper's analysis": ("reproduce", "lp", "weighted-bounds"),
}
FIRST_STEPS = (
    "# Compute RDO's ratio on a triangle with a pendant",
    "hardsearch eval paw",
    "# See the hardest instances that are known",
    "hardsearch zoo list",
    "# Search for a minute for a graph that is hard for RDO",
    "hardsearch search",
    "# Read about a command, with examples. README.md leads to the manual",
    "hardsearch search --help",
)


class Heading(StrEnum):
    """The sections of a command's flags, in the order in which they are printed."""

    OWN = "Options"
    FILTERS = "Filters on the entries"
    CLASS = "Keeping to a class of graphs"
    AIM = "Minimising a gap or a function, instead of the ratio"
    SCAN = "Showing a scan or a tuning"
    RUN = "The run and its workers"
    CODE = "Naming the files of your own code again"
    READING = "Reading a graph file (needed only where the file is ambiguous)"


class Command(TyperCommand):
    """A command whose help has its flags in sections, and ends with its examples."""

    def __init__(self, *arguments: Any, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self.help, _, examples = inspect.cleandoc(self.help or "").partition("\n\nExamples:\n")
        self.examples = [line.strip() for line in examples.splitlines()]

    def format_options(self, ctx: Context, formatter: HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {heading: [] for heading in ("Arguments", *Heading)}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, TyperArgument):  # without the Python type that typer would add
                sections["Arguments"].append((parameter.metavar or "", parameter.help or ""))
            elif row := parameter.get_help_record(ctx):
                sections[getattr(parameter, "rich_help_panel", None) or Heading.OWN].append(row)
        for heading, rows in sections.items():
            if rows:
                with formatter.section(heading):
                    formatter.write_dl(rows)

    def format_epilog(self, ctx: Context, formatter: HelpFormatter) -> None:
        _write_unwrapped(formatter, "Examples", self.examples)


class Group(TyperGroup):
    """A command that has sub-commands. Their summaries are wrapped where typer would cut them off."""

    def sections(self) -> dict[str, tuple[str, ...]]:
        """The names of the sub-commands under each heading."""
        return {"Commands": tuple(self.commands)}

    def format_commands(self, ctx: Context, formatter: HelpFormatter) -> None:
        width = max(map(len, self.commands))
        summaries = {name: (one.help or "").partition("\n")[0] for name, one in self.commands.items()}
        for heading, names in self.sections().items():
            with formatter.section(heading):
                formatter.write_dl([(name.ljust(width), summaries[name]) for name in names])

    def format_epilog(self, ctx: Context, formatter: HelpFormatter) -> None:
        formatter.write_paragraph()
        formatter.write_text(f"`{ctx.command_path} COMMAND --help` has a command's flags and examples.")


class Program(Group):
    """`hardsearch` itself, whose help lists the commands by job and ends with where to start."""

    def sections(self) -> dict[str, tuple[str, ...]]:
        return dict(JOBS)

    def format_epilog(self, ctx: Context, formatter: HelpFormatter) -> None:
        _write_unwrapped(formatter, "Where to start", FIRST_STEPS)


class Commands(typer.Typer):
    """A table of commands, all of which get this layout."""

    def __init__(self, help: str, layout: type[Group] = Group) -> None:
        super().__init__(
            cls=layout,
            help=help,
            add_completion=False,
            rich_markup_mode=None,
            context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
        )

    def command(self, name: str | None = None, **settings: Any) -> Callable[[Any], Any]:
        return super().command(name, cls=Command, **settings)


def _write_unwrapped(formatter: HelpFormatter, heading: str, lines: Iterable[str]) -> None:
    """Command lines stay whole in any window, so that they can be pasted."""
    with formatter.section(heading):
        for line in lines:
            formatter.write(f"{' ' * formatter.current_indent}{line}\n")
