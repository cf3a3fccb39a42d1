"""A file or a pipe of graph6 or sparse6 that is too long to hold, as chunks of whole lines."""

import gzip
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

from hardsearch.errors import InputError, TooLargeError
from hardsearch.formats.options import ReadOptions
from hardsearch.formats.text.decoding import MAX_BYTES
from hardsearch.formats.text.detection import choose_format

HEAD = 4096  # bytes, which tell the format
MAX_CHUNK = 1 << 19
CHUNK_SECONDS = 0.05  # of work: long enough to hide Python, and short enough for a prompt Ctrl-C

_GZIP = b"\x1f\x8b"


def is_graph6(head: bytes, name: str, options: ReadOptions) -> bool:
    """Whether a file that starts so is many lines of graph6 or sparse6, perhaps packed."""
    with suppress(zlib.error, UnicodeError, InputError):
        text = zlib.decompressobj(31).decompress(head, HEAD) if head.startswith(_GZIP) else head
        lines = text[: text.rfind(b"\n") + 1].decode("utf-8-sig").replace("\r\n", "\n")
        lines = "" if options.one_graph else lines  # that is for the reader of whole files to check
        return bool(lines) and "\0" not in lines and choose_format(lines, name, options) == "graph6"
    return False


class Blocks:
    """The lines of a file whose `head` has been read. The chunks grow while the work on them is quick."""

    def __init__(self, file: IO[bytes], head: bytes = b"") -> None:
        source: Any = _Rejoined(head, file)
        self._file = gzip.GzipFile(fileobj=source) if head.startswith(_GZIP) else source
        self._size = 16
        self.lines = 0  # so far

    def whole(self) -> bytes:
        self._size = MAX_CHUNK
        return b"".join(self)

    def __iter__(self) -> Iterator[bytes]:
        pieces: list[bytes] = []
        while data := self._read(max(self._size, held := sum(map(len, pieces)))):
            if held > MAX_BYTES:
                raise TooLargeError(f"a line is past the limit of {MAX_BYTES // 10**6} MB")
            lines, newline, rest = data.rpartition(b"\n")
            if newline:
                self.lines += data.count(b"\n")
                yield b"".join([*pieces, lines, newline])
                pieces.clear()
            pieces.append(rest)
        if any(pieces):
            self.lines += 1
            yield b"".join([*pieces, b"\n"])

    @contextmanager
    def timed(self, chunk: bytes) -> Iterator[None]:
        start = time.perf_counter()
        yield
        fitting = len(chunk) * CHUNK_SECONDS / max(1e-6, time.perf_counter() - start)
        self._size = int(max(16, min(fitting, 4 * self._size, MAX_CHUNK)))

    def _read(self, size: int) -> bytes:
        try:
            return bytes(self._file.read(size))
        except (OSError, EOFError, zlib.error) as error:
            raise InputError(f"it is damaged, cut short or unreadable: {error}") from error


class _Rejoined:
    def __init__(self, head: bytes, file: IO[bytes]) -> None:
        self._head, self._file = head, file

    def read(self, size: int) -> bytes:
        data, self._head = self._head[:size], self._head[size:]
        return data + self._file.read(size - len(data)) if len(data) < size else data
