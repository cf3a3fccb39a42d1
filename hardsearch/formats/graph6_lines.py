"""A chunk of graph6 or sparse6 lines as a batch of small graphs, by a kernel.

It takes only lines that are plainly sound. Any other is left to `graph6`, which reads or refuses it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hardsearch.compiling import kernel, lean_helper, signed, unsigned
from hardsearch.kernels.values import Batch, Ids, Table

MAX_VERTICES = 32

Characters = NDArray[np.uint8]


class Lines(NamedTuple):
    """Line k is `text[starts[k]:starts[k + 1]]`. One that was left has no vertices in the batch."""

    text: bytes
    starts: Table
    batch: Batch

    def line(self, number: int) -> bytes:
        return self.text[self.starts[number] : self.starts[number + 1]].strip()


def decode(text: bytes) -> Lines:
    """The graphs on these lines of graph6 or sparse6. The text must end with a newline."""
    characters = np.frombuffer(text, np.uint8)
    starts = np.r_[0, np.flatnonzero(characters == 10) + 1]
    return Lines(text, starts, Batch(*_decode(characters, starts)))


@kernel
def _decode(text: Characters, starts: Table) -> tuple[Ids, Table]:
    vertices = np.zeros(len(starts) - 1, np.int64)
    for line in range(len(vertices)):
        n = signed(text[starts[line] + (text[starts[line]] == ord(":"))]) - 63
        vertices[line] = n * (2 <= n <= MAX_VERTICES)
    adjacent = np.zeros((len(vertices), vertices.max()), np.uint32)
    _read_all(text, starts, adjacent, vertices)
    return adjacent, vertices


@lean_helper
def _read_all(text: Characters, starts: Table, adjacent: Ids, vertices: Table) -> None:
    for line in range(len(vertices)):
        n = vertices[line]
        rows = adjacent[line]
        sparse = text[starts[line]] == ord(":")
        end = starts[line + 1] - 1
        body = text[starts[line] + 1 + sparse : end - (text[end - 1] == 13)]
        sound = n > 0
        for character in body:
            sound &= 63 <= character <= 126
        if not (sound and (_sparse(body, n, rows) if sparse else _dense(body, n, rows))):
            vertices[line] = 0
            for v in range(n):
                rows[v] = 0


@lean_helper
def _dense(body: Characters, n: int, rows: Ids) -> bool:
    """Whether the length and the padding are right."""
    if len(body) != (n * (n - 1) // 2 + 5) // 6:
        return False
    one = unsigned(1)
    bits = held = place = unsigned(0)
    for v in range(one, unsigned(n)):
        while held < v:
            bits = bits << unsigned(6) | unsigned(body[place] - 63)
            held, place = held + unsigned(6), place + one
        row = unsigned(0)
        for u in range(v):
            held -= one
            row |= (bits >> held & one) << u
            rows[u] |= (bits >> held & one) << v
        rows[v] = row
    return bool(bits & (one << held) - one == 0)


@lean_helper
def _sparse(body: Characters, n: int, rows: Ids) -> bool:
    """Whether the graph is simple, and nothing but padding goes past its vertices."""
    width = 1
    while 1 << width < n:
        width += 1
    bits = held = v = 0
    for place in range(len(body)):
        bits, held = (bits & 0xFFF) << 6 | signed(body[place]) - 63, held + 6
        while held > width:
            held -= width + 1
            v, u = v + (bits >> held + width & 1), bits >> held & (1 << width) - 1
            if max(v, u) >= n:
                return place == len(body) - 1 and held + width < 6
            if u > v:
                v = u
            elif u == v or rows[v] >> u & 1:
                return False
            else:
                rows[v] |= 1 << u
                rows[u] |= 1 << v
    return True
