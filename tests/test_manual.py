"""The README and the manual. Each page is followed from its top, in an empty folder.

What is done with a block depends on its language:

- `console`: each line after `$ ` is run, and must print the lines under it. `...` stands for what is left
  out. A command whose shown output has a line `error: ...` must fail, and any other must succeed.
- `console varies`: the same, but figures and ids may differ. Later commands get the ids that were printed.
- `python` is run, and `pycon` is checked as a doctest. The blocks of a page share their names.
- `sh` sets up or tests a checkout, and each of its lines must be among `OF_A_CHECKOUT`.

A block whose first line is `# NAME.SUFFIX` is saved under that name. In one that starts with
`# needs a cluster`, and in running text, the `hardsearch` commands are only parsed. Budgets are cut short,
and `docs/examples` is there to be read.
"""

import re
import shlex
import shutil

import pytest
import typer

from hardsearch.cli.app import app
from tests.manual import PAGES, ROOT, Reader, blocks_of, pattern_of, prose_of, shortened

EACH_PAGE = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
LANGUAGES = {"console", "python", "pycon", "sh", "text", "json", "latex"}
# Each of these is run by `.ci/run` or by the named file of tests.
OF_A_CHECKOUT = {
    "make demo": "test_installed.py",
    "make test": "../.ci/run",
    "make test-all": "../.ci/run",
    "make lint": "../.ci/run",
    ". .venv/bin/activate": "test_installed.py",
    "pip install .": "test_installed.py",
}


@pytest.mark.slow
@EACH_PAGE
def test_a_page_prints_what_it_shows(cli, quick_archiving, tmp_path, monkeypatch, page):
    blocks = blocks_of(page)
    for program in "nauty-geng", "pdflatex":
        if any(program in block.text for block in blocks) and not shutil.which(program):
            pytest.skip(f"it needs {program}")
    shutil.copytree(ROOT / "docs" / "examples", tmp_path / "docs" / "examples")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("BROWSER", "true")
    reader = Reader(cli)
    for block in blocks:
        reader.follow(block)


@EACH_PAGE
def test_no_block_escapes_the_test(page):
    for block in blocks_of(page):
        assert block.language in LANGUAGES, block.text
        lines = [re.sub(r"\s+#.*", "", line) for line in block.text.splitlines() if line and line[0] != "#"]
        if block.needs_a_cluster:
            continue
        if block.language == "sh":
            assert set(lines) <= OF_A_CHECKOUT.keys()
        elif block.language == "console":
            assert block.text.startswith("$ ")
        else:
            assert not any(line.startswith(("$ ", "hardsearch ")) for line in lines), block.text


@EACH_PAGE
def test_every_other_command_has_real_names_and_flags(page):
    lines = re.findall(r"`(hardsearch [^`]+)`", prose_of(page))
    for block in filter(lambda block: block.needs_a_cluster, blocks_of(page)):
        lines += re.findall(r"(?:^|\s)(hardsearch [a-z].*)", block.text.replace("\\\n", " "), re.M)
    for line in lines:
        command, words = typer.main.get_command(app), shlex.split(line, comments=True)[1:]
        while hasattr(command, "commands") and words and words[0].islower() and words[0][0] != "-":
            assert words[0] in command.commands, line
            command = command.commands[words.pop(0)]
        known = {"--help", *(flag for one in command.params for flag in one.opts)}
        assert {word for word in words if word.startswith("--")} <= known, line


@EACH_PAGE
def test_every_link_leads_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose_of(page)):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", prose_of(file), re.M)
            assert anchor in [re.sub(r"[^\w\- ]", "", one.lower()).replace(" ", "-") for one in headings], (
                anchor
            )


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"](docs/{page.name})" not in readme] == []


def test_a_wrong_figure_or_a_wrong_word_is_seen():
    printed = "ratio       0.625000 = 5/8, exact\nentry       0123456789ab\n"
    assert re.fullmatch(pattern_of("ratio       0.625000 ...\n...\n", False), printed)
    assert not re.fullmatch(pattern_of("ratio       0.626000 ...\n...\n", False), printed)
    assert re.fullmatch(pattern_of("ratio  0.7 = 7/10, exact\nentry ba9876543210\n", True), printed)
    assert not re.fullmatch(pattern_of("limit  0.7 = 7/10, exact\n...\n", True), printed)
    assert shortened("hardsearch search --time 600") == shortened("hardsearch search")
