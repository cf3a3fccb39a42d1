"""What `--help` says: every command is listed once, and its examples work."""

import shlex
import shutil
from pathlib import Path

import pytest
import typer

from hardsearch.cli.app import app
from hardsearch.cli.help import FIRST_STEPS, JOBS, Heading
from hardsearch.cli.repeats import refuse_repeats
from tests.manual import ROOT, Block, Reader

PROGRAM = typer.main.get_command(app)


def commands_under(group, before=""):
    """Each command that is no group, by its full name, in the order of the help."""
    for names in group.sections().values():
        for name in names:
            command = group.commands[name]
            if hasattr(command, "commands"):
                yield from commands_under(command, f"{name} ")
            else:
                yield before + name, command


COMMANDS = dict(commands_under(PROGRAM))
EACH_COMMAND = pytest.mark.parametrize("name", COMMANDS)


@pytest.fixture(autouse=True)
def narrow_window(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")


def parse(line):
    """Raises if the parser refuses the line. Nothing is run."""
    program, *words = shlex.split(line)
    assert program == "hardsearch"
    refuse_repeats(PROGRAM, words)
    command = PROGRAM
    while hasattr(command, "commands"):
        command = command.commands[words.pop(0)]
    command.make_context("hardsearch", [word for word in words if word != "--help"])


def test_every_command_is_in_exactly_one_group():
    assert sorted(name for names in JOBS.values() for name in names) == sorted(PROGRAM.commands)


@pytest.mark.parametrize("name", ["", "zoo", "runs"])
def test_each_summary_is_a_whole_sentence_on_one_line(cli, name):
    rows = [line.split(maxsplit=1) for line in cli(f"{name} --help").out.splitlines()]
    for word, command in (PROGRAM.commands[name] if name else PROGRAM).commands.items():
        summary = command.help.partition("\n")[0]
        assert summary.endswith(".")
        assert [word, summary] in rows


def test_the_programs_help_ends_with_where_to_start(cli):
    ending = cli("--help").out.partition("\nWhere to start:\n")[2]
    assert ending.splitlines() == [f"  {line}" for line in FIRST_STEPS]
    for line in FIRST_STEPS[1::2]:
        parse(line)


@EACH_COMMAND
def test_a_commands_help_ends_with_examples_that_parse(cli, name):
    examples = COMMANDS[name].examples
    assert len(examples) in (2, 4, 6)
    for comment, line in zip(examples[::2], examples[1::2], strict=True):
        assert comment.startswith("# ")
        assert f"{line} ".startswith(f"hardsearch {name} ")
        parse(line)
    ending = cli(f"{name} --help").out.partition("\nExamples:\n")[2]
    assert ending.splitlines() == [f"  {line}" for line in examples]


@EACH_COMMAND
def test_every_flag_is_listed_once_and_explained(cli, name):
    listed = [line.split()[0] for line in cli(f"{name} --help").out.splitlines() if line.startswith("  --")]
    for parameter in COMMANDS[name].params:
        assert parameter.help
        assert parameter.param_type_name == "argument" or parameter.opts[0] in listed


def test_a_commands_own_flags_come_before_the_shared_ones(cli):
    text = cli("search --help").out
    landmarks = "Options:", "  --time ", Heading.CLASS, "  --girth ", Heading.READING, "  --delimiter "
    places = [text.index(f"\n{landmark}") for landmark in landmarks]
    assert places == sorted(places)


@pytest.mark.slow
@pytest.mark.usefixtures("quick_archiving", "quick_pages")
def test_the_examples_run_in_order(cli, monkeypatch):
    monkeypatch.setattr("webbrowser.open", lambda *_, **__: True)
    shutil.copy(ROOT / "docs" / "examples" / "my_product.py", ".")
    Path("graph.csv").write_text("a,b\nb,c\nc,a\nc,d\nd,e\ne,f\n")
    assert cli("zoo add paw --algorithm ranking --zoo their_zoo").status == 0
    reader = Reader(cli)
    for command in COMMANDS.values():
        for line in command.examples[1::2]:
            reader.follow(Block("console", [], f"$ {line}\n"))
