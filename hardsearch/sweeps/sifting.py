"""The hardest graphs of a stream of graph6 or sparse6, in constant memory and on all cores.

Most algorithms are fastest up to 11 vertices, as the last steps are then looked up in a table of all graphs
on 7.
"""

import time
from collections.abc import Callable, Iterator

import numpy as np

from hardsearch.evaluation.sampled import in_order
from hardsearch.formats.graph6_lines import Lines, decode
from hardsearch.formats.graph6_stream import Blocks
from hardsearch.kernels.values import Batch, Values
from hardsearch.runs.tally import Progress, Tally
from hardsearch.sweeps.leaders import Leaders, ratios_under


def sift(
    chunks: Blocks,
    in_bulk: Callable[[Batch], Values] | None,
    leaders: Leaders,
    threads: int,
    progress: Progress,
) -> Iterator[tuple[int, bytes]]:
    """Offer the leaders every line that the kernels can score, and yield the others. Lines count from 1."""

    def score(text: bytes) -> tuple[Lines, Values, Values]:
        with chunks.timed(text):
            lines = decode(text)
            sizes = in_bulk(lines.batch) if in_bulk else np.zeros(len(lines.batch.vertices))
            return lines, sizes, ratios_under(leaders.cutoff, lines.batch, sizes)

    score(b"A_\n")  # compiles, and fills the shared tables, before the threads all would
    start = time.monotonic()
    first = 1
    scored = 0
    for lines, sizes, ratios in in_order(score, chunks, threads):
        leaders.offer_ratios(ratios, first, lines.line)
        left = np.flatnonzero(~(sizes > 0)).tolist()
        yield from ((first + k, lines.line(k)) for k in left)
        first, scored = first + len(sizes), scored + len(sizes) - len(left)
        best = leaders.candidates[0].ratio if leaders.candidates else None
        progress(Tally(scored, time.monotonic() - start, best))
