"""How sampling scales with threads and with vertices, in time and in memory."""

import subprocess
import sys
import time
from collections.abc import Iterator

from benchmarks.measuring import ROUNDS, Row, at_least, seconds_each, under
from hardsearch.algorithms import get_algorithm
from hardsearch.evaluation.sampled import Estimator
from hardsearch.instances.families import FAMILIES

# Peak memory belongs to a process, so each size gets its own. A small instance first loads the kernels.
_PEAKS = """
import sys
from benchmarks.peak import peak_bytes
from hardsearch.algorithms import get_algorithm
from hardsearch.evaluation.evaluate import evaluate_instance
from hardsearch.instances.families import FAMILIES
for n1 in (2, int(sys.argv[1]) // 8):
    bomb = FAMILIES["double-bomb"](n1=n1, n2=n1 * 3 // 2)
    evaluate_instance(bomb, get_algorithm("rdo"), samples=8, threads=1)
    print(peak_bytes())
"""


def rows() -> Iterator[Row]:
    yield _two_threads()
    sizes = (1_000, 10_000, 100_000, 1_000_000)
    times = seconds_each(*(_estimator(size).extend for size in sizes))
    for size, small, large in zip(sizes[1:], times, times[1:], strict=False):
        detail = f"{large * 1e6:,.0f} against {small * 1e6:,.1f} microseconds"
        yield under(f"time per sample, {size:,} vertices against a tenth", large / small, 12, detail)
    (idle, million), (idle_too, ten_million) = _peak_bytes(10**6), _peak_bytes(10**7)
    small, large = million - idle, ten_million - idle_too
    detail = (
        f"{large / 1e6:.0f} against {small / 1e6:.0f} MB, beyond the {idle / 1e6:.0f} MB of a tiny instance"
    )
    yield under("memory, 10,000,000 vertices against a tenth", large / small, 12, detail)
    yield Row("peak memory, 1,000,000 vertices", f"{million / 1e6:.0f} MB", "under 1 GB", million < 1e9)


def _estimator(vertices: int, threads: int = 1) -> Estimator:
    bomb = FAMILIES["double-bomb"](n1=vertices // 8, n2=vertices * 3 // 16)
    return Estimator(bomb, get_algorithm("rdo"), seed=0, threads=threads)


def _two_threads(samples: int = 150_000) -> Row:
    def wall_seconds(threads: int) -> float:
        estimator, start = _estimator(800, threads), time.perf_counter()
        estimator.extend(samples)
        return time.perf_counter() - start

    one, two = map(min, zip(*((wall_seconds(1), wall_seconds(2)) for _ in range(ROUNDS)), strict=True))
    detail = f"{samples / two:,.0f} against {samples / one:,.0f} samples a second"
    return at_least("two threads against one, Double-Bomb of 800 vertices", one / two, 1.8, detail)


def _peak_bytes(vertices: int) -> list[int]:
    output = subprocess.check_output([sys.executable, "-c", _PEAKS, str(vertices)], text=True)
    return [int(line) for line in output.split()]
