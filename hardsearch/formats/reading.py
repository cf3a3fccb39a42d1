"""Reading graphs from a file or standard input."""

from hardsearch.formats.options import ReadOptions

__all__ = ["ReadOptions"]
