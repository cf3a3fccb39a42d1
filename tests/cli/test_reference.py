"""docs/reference.md covers what exists. `tests/test_manual.py` runs its examples."""

import re
from pathlib import Path

import typer

import hardsearch
from hardsearch.cli.app import app

PAGE = Path(__file__).parents[2] / "docs" / "reference.md"


def commands(group, before=""):
    for name, command in group.commands.items():
        yield from commands(command, f"{name} ") if hasattr(command, "commands") else [before + name]


def test_it_names_every_command_family_and_export():
    names = [*commands(typer.main.get_command(app)), *(f.name for f in hardsearch.list_families())]
    text = PAGE.read_text(encoding="utf-8")
    assert [name for name in names + hardsearch.__all__ if not re.search(f"`{name}[` (]", text)] == []
