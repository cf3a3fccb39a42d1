"""Reading a page of the manual, and running what it shows. `test_manual.py` says what a page may hold."""

import doctest
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

SECONDS = 3  # that any `--time` is cut to, and that a search without a budget gets
TUNING_SECONDS = 20
AN_ID = r"\b[0-9a-f]{12}\b"
A_FIGURE = r"-?(?:\d[\d,.]*(?:e[-+]?\d+)?)(?:/\d+)?"
A_VERSION = r"(?<=@)[0-9a-f]{8}\b"


class Block(NamedTuple):
    language: str
    words: list[str]  # that follow the language
    text: str

    @property
    def needs_a_cluster(self):
        return self.text.startswith("# needs a cluster")


def blocks_of(page):
    found = re.findall(r"^```([^\n]*)\n(.*?)^```$", page.read_text(encoding="utf-8"), re.S | re.M)
    return [Block((info.split() or [""])[0], info.split()[1:], text) for info, text in found]


def prose_of(page):
    return re.sub(r"^```.*?^```$", "", page.read_text(encoding="utf-8"), flags=re.S | re.M)


def commands_of(block):
    """Each command, with the output that is shown for it."""
    text = block.text.replace("\\\n", " ")
    return re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.M)


def shortened(line):
    """The command with a budget that suits a test."""
    most = TUNING_SECONDS if line.startswith("hardsearch tune") else SECONDS
    if re.match(r"hardsearch (search|tune|shrink) ", line + " ") and not re.search(
        "--(time|trials|help)", line
    ):
        return f"{line} --time {most}"
    line = re.sub(r"--trials (\d+)", lambda found: f"--trials {min(int(found[1]), 12)}", line)
    return re.sub(r"--time ([\d.]+)", lambda found: f"--time {min(float(found[1]), most):g}", line)


def pattern_of(shown, varies):
    """A line of `...` stands for any lines, and within a line for any text."""
    parts = []
    for line in shown.splitlines():
        if line.strip() == "...":
            parts.append(r"(?:.*\n)*?")
            continue
        pieces = re.split(rf"(\.\.\.|{AN_ID}|{A_VERSION}|{A_FIGURE}| +)" if varies else r"(\.\.\.)", line)
        parts += [_piece(piece, place % 2) for place, piece in enumerate(pieces)] + [r" *\n"]
    return "".join(parts)


def _piece(piece, is_special):
    if not is_special:
        return re.escape(piece)
    if piece == "...":
        return ".*?"
    if re.fullmatch(AN_ID, piece):
        return f"({AN_ID})"
    return " +" if piece.isspace() else f"(?:{A_FIGURE}|[0-9a-f]{{8}})"


class Reader:
    """Someone who follows a page from its top, in the current folder. `cli` runs a command in this
    process."""

    def __init__(self, cli):
        self._cli = cli
        self._ids = {}  # from an id that the page shows to the one that was printed in its place
        self._names = {"__name__": "__main__"}

    def follow(self, block):
        if block.needs_a_cluster:
            return
        if name := re.match(r"(?:#|%|//) (\S+\.\w+)\n", block.text):
            kept = block.text if block.language == "python" else block.text.partition("\n")[2]
            Path(name[1]).write_text(kept, encoding="utf-8")
        elif block.language == "console":
            for line, shown in commands_of(block):
                self._type(line, shown, "varies" in block.words)
        elif block.language == "python":
            exec(compile(self._as_printed(block.text), "the page", "exec"), self._names)
        elif block.language == "pycon":
            test = doctest.DocTestParser().get_doctest(
                self._as_printed(block.text), self._names, "page", "", 0
            )
            runner, said = (
                doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE),
                [],
            )
            assert not runner.run(test, out=said.append, clear_globs=False).failed, "".join(said)
            self._names = test.globs

    def _as_printed(self, text):
        return re.sub(AN_ID, lambda found: self._ids.get(found[0], found[0]), text)

    def _type(self, line, shown, varies):
        line = shortened(self._as_printed(re.sub(r"\s+# .*", "", line)))
        if line.startswith("hardsearch ") and not re.search(r"[|<>&;$*]", line):
            done = self._cli("", *shlex.split(line)[1:])
            status, out, err = done.status, done.out, done.err
        else:
            path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
            done = subprocess.run(
                ["bash", "-o", "pipefail", "-c", line],
                capture_output=True,
                text=True,
                env=os.environ | {"PATH": path},
            )
            status, out, err = done.returncode, done.stdout, done.stderr
        fails = bool(re.search("^error: ", shown, re.M))
        assert bool(status) == fails, f"$ {line}\n{out}{err}"
        if not shown:
            return
        wanted = pattern_of(shown if varies else self._as_printed(shown), varies)
        # A page may show the notes of standard error too, before the report or after it.
        found = next(filter(None, (re.fullmatch(wanted, text) for text in (out, err + out, out + err))), None)
        assert found, f"$ {line}\nThe page shows:\n{shown}It printed:\n{err}{out}"
        if varies:
            self._ids |= dict(zip(re.findall(AN_ID, shown), found.groups(), strict=True))
