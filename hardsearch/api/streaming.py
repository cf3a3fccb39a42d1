"""The hardest few graphs of a source of any length."""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from hardsearch.algorithms import get_algorithm
from hardsearch.api.leaderboard import ALL, Leaderboard
from hardsearch.errors import InputError
from hardsearch.evaluation.options import check_options
from hardsearch.formats import graph6
from hardsearch.formats.graph6_stream import HEAD, Blocks, is_graph6
from hardsearch.formats.options import ReadOptions
from hardsearch.formats.reading import read_content
from hardsearch.formats.text.decoding import Part
from hardsearch.instances.families import FAMILIES
from hardsearch.machine import usable_cpus
from hardsearch.runs.tally import Progress
from hardsearch.sweeps.leaders import Leaders
from hardsearch.sweeps.sifting import sift
from hardsearch.zoo.entry import Origin
from hardsearch.zoo.sources import Source


def rank_stream(source: object, board: Leaderboard, options: ReadOptions, progress: Progress) -> bool:
    """Rank a pipe, or a file of graph6 or sparse6. For any other source, return False with nothing read."""
    if not isinstance(source, str | os.PathLike) or source in FAMILIES:
        return False
    if source != "-" and (not os.path.exists(source) or os.path.isdir(source)):
        return False
    name = "stdin" if source == "-" else Path(source).name
    with ExitStack() as stack:
        try:
            if source == "-" and sys.stdin is None:
                return False
            file = sys.stdin.buffer if source == "-" else stack.enter_context(open(source, "rb"))
            head = file.read(HEAD)
        except OSError:
            return False
        streamed = is_graph6(head, name, options)
        if not streamed and source != "-" and os.path.isfile(source):
            return False
        try:
            if streamed:
                _rank_lines(Blocks(file, head), name, board, options, progress)
            else:
                for read in read_content(head + file.read(), name, options):
                    board.add(Source(read.instance, read.name, Origin("file", name), read.notes))
        except InputError as error:
            raise type(error)(f"{'standard input' if source == '-' else source}: {error}") from error
    return True


def _rank_lines(
    blocks: Blocks, name: str, board: Leaderboard, options: ReadOptions, progress: Progress
) -> None:
    def sources(number: int, line: bytes) -> Iterator[Source]:
        text = Part(line.decode(errors="replace").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a"))
        text.first = number
        for read in graph6.read(text, options):
            if isinstance(read, str):
                board.edgeless += 1
            else:
                yield Source(read.instance, name + read.name, Origin("file", name), ("", *read.notes))

    how: dict[str, Any] = board.how
    check_options(how["method"], how["samples"], how["seed"] or 0, how["threads"])
    algorithm = (
        None if board.algorithm == ALL else get_algorithm(board.algorithm or "rdo", board.g, board.values)
    )
    if algorithm and algorithm.uses.online:
        raise InputError(
            f"{algorithm.name} is an online rule, and graph6 does not say which side arrives. Choose one "
            "with --param arriving=first or arriving=second; `hardsearch sweep` covers both"
        )
    if how["samples"] is not None or how["method"] not in (None, "exact"):
        algorithm = None
    leaders = Leaders(board.top or 1)
    in_bulk = algorithm.in_bulk.sizes if algorithm and algorithm.in_bulk else None
    left = 0
    for number, line in sift(blocks, in_bulk, leaders, how["threads"] or usable_cpus(), progress):
        left += 1
        for found in sources(number, line):
            board.add(found)
    for _, number, line in sorted(leaders.candidates, key=lambda candidate: candidate.place):
        for found in sources(number, line):
            board.add(found, exactly=True)
    board.graphs += blocks.lines - left - len(leaders.candidates)
