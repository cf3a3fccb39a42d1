"""Every connected graph of a size and class: from nauty's `geng`, or else from networkx's atlas."""

import hashlib
import io
import re
import shutil
import socket
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from hardsearch.errors import CheckError, InputError, NodeError
from hardsearch.formats.graph6_stream import Blocks
from hardsearch.zoo.classes import GraphClass

ATLAS, ATLAS_VERTICES = "atlas", 7
INSTALL = (
    "install nauty, as by `apt install nauty`, `brew install nauty` or `conda install -c conda-forge nauty`"
)


class Cut(NamedTuple):
    """Into so many parts. geng deals out the graphs of about three vertices fewer, or so many `deeper`."""

    parts: int = 1
    deeper: int = 0


UNCUT = Cut()


def find_geng() -> str | None:
    return shutil.which("geng") or shutil.which("nauty-geng")


def choose_generator(vertices: int) -> str:
    """ATLAS, or the digest of this machine's geng."""
    if geng := find_geng():
        return _digest(geng)
    if vertices > ATLAS_VERTICES:
        raise InputError(f"a sweep of over {ATLAS_VERTICES} vertices needs the program geng: {INSTALL}")
    return ATLAS


@contextmanager
def generated(
    generator: str, n: int, within: GraphClass, cut: Cut = UNCUT, part: int = 0
) -> Iterator[Blocks]:
    """One part. It may still have cycles that are too short, and has not met the user's test.

    The caller reads to the end. It is a CheckError unless geng then ends well, and has counted as many.
    """
    if generator == ATLAS:
        yield Blocks(io.BytesIO(b"".join(_atlas(n, within.untested)[part :: cut.parts])))
        return
    if not (geng := find_geng()):
        raise NodeError(f"node {socket.gethostname()} has no program geng: {INSTALL}")
    _check_version(geng, generator, cut)
    command = [geng, f"-X{cut.deeper}", *_arguments(n, within), f"{part}/{cut.parts}"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout and process.stderr
        chunks = Blocks(process.stdout)
        try:
            yield chunks
        except BaseException:
            process.kill()
            raise
        said = process.stderr.read().decode(errors="replace")
    count = re.search(r">Z (\d+) graphs", said)
    if process.returncode or not count or int(count[1]) != chunks.lines:
        ending = f"status {process.returncode} after {chunks.lines:,} graphs"
        raise CheckError(f"`{' '.join(command)}` ended with {ending}: {' '.join(said.split())}")
    _check_version(geng, generator, cut)


def _check_version(geng: str, generator: str, cut: Cut) -> None:
    """Before and after each part, by running it: a file may be a script that calls another."""
    if cut.parts > 1 and _digest(geng) != generator:
        raise NodeError(
            f"geng on node {socket.gethostname()} is not the version that the sweep began with, and may cut "
            "the graphs into other parts; put that version back and resume, or start a new sweep"
        )


def _arguments(n: int, within: GraphClass) -> list[str]:
    flags = (
        "-c"
        + ("b" if within.bipartite else "")
        + ("t" if within.shortest > 3 else "")
        + ("f" if within.shortest > 4 else "")
    )
    degree = min(within.max_degree or n, n - 1)
    return [flags, f"-D{degree}", str(n), f"{n - 1}:{min(most_edges(n, within.shortest), n * degree // 2)}"]


def most_edges(n: int, girth: float) -> int:
    """An upper bound on the edges of a graph with `n` vertices and this girth.

    It is the Moore bound, which holds for the mean degree too (Alon, Hoory and Linial, 2002).
    """
    edges = n - 1
    while girth <= n and edges < n * (n - 1) // 2:
        degree = Fraction(2 * (edges + 1), n)
        tree = sum((degree - 1) ** depth for depth in range(int(girth) // 2))
        if (1 + degree * tree if girth % 2 else 2 * tree) > n:
            break
        edges += 1
    return edges


def _digest(geng: str) -> str:
    """Of its version, where it tells that, and of how it cuts three classes into parts."""
    probes = "--version", "-cq 7 1/7", "-cqtf -X1 10 2/7", "-cqb 14 13:13 3/1001"
    try:
        said = [subprocess.run([geng, *probe.split()], capture_output=True).stdout for probe in probes]
    except OSError as error:
        raise NodeError(f"cannot run {geng}: {error.strerror or error}") from error
    if not said[1].startswith(b"F"):
        raise NodeError(f"{geng} is not nauty's geng, or does not work")
    return hashlib.sha256(b"\n".join(said)).hexdigest()[:16]


@cache
def _atlas(n: int, within: GraphClass) -> list[bytes]:
    import networkx as nx

    from hardsearch.instances import Graph

    graphs = (graph for graph in nx.graph_atlas_g() if len(graph) == n and nx.is_connected(graph))
    members = (graph for graph in graphs if within.has(Graph.from_preferences(graph.adj)))
    return [nx.to_graph6_bytes(graph, header=False) for graph in members]
