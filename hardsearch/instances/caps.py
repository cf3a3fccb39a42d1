"""The caps on an instance's size, checked before any memory is spent on it."""

from hardsearch.errors import TooLargeError

MAX_VERTICES = 20_000_000  # to sample or to list
MAX_EDGES = 50_000_000  # of explicit lists; a blueprint's edges are never stored
MAX_TYPES = 1_000
MAX_COUNT = 10**100  # of a type, so that densities and edge counts stay within floating point
MAX_WEIGHT = 1e100  # so that sums of squares stay finite


def check_size(vertices: int, edges: int = 0, advice: str = "") -> None:
    """Refuse an instance with too many vertices to sample, or too many edges to list."""
    if vertices > MAX_VERTICES:
        raise TooLargeError(f"{_short(vertices)} vertices are past the limit of {MAX_VERTICES:,}{advice}")
    if edges > MAX_EDGES:
        raise TooLargeError(f"{edges:,} edges are past the limit of {MAX_EDGES:,} for explicit lists")


def _short(count: int) -> str:
    return f"{count:,}" if count < 10**18 else f"about 1e{len(str(count)) - 1}"
