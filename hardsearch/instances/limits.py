"""The size limits of an instance, checked before any memory is spent on it."""

from hardsearch.errors import TooLargeError

MAX_VERTICES = 20_000_000
MAX_EDGES = 50_000_000  # of explicit lists; a blueprint's edges are never stored
MAX_TYPES = 1_000
MAX_WEIGHT = 1e100  # so that sums of squares stay finite


def check_size(vertices: int, edges: int = 0) -> None:
    """Refuse an instance with too many vertices, or too many edges to list."""
    if vertices > MAX_VERTICES:
        raise TooLargeError(f"{vertices:,} vertices are past the limit of {MAX_VERTICES:,}")
    if edges > MAX_EDGES:
        raise TooLargeError(f"{edges:,} edges are past the limit of {MAX_EDGES:,} for explicit lists")
