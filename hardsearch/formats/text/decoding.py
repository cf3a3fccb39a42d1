"""From a file, a gzip file or standard input to numbered lines of text.

A byte-order mark, UTF-16 and UTF-32 need no flag. Text that is not Unicode is read as cp1252, with a note,
where that decides only how labels are spelt.
"""

import codecs
import gzip
import io
import re
import sys
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO

from hardsearch.errors import InputError, TooLargeError
from hardsearch.formats.advice import RefusalError, Remedy

MAX_BYTES = 500_000_000
# Graph files shrink about tenfold. One that grows far more, and past a harmless size, is a gzip bomb.
MAX_GROWTH, HARMLESS_BYTES = 200, 16_000_000
_CHUNK = 1 << 20
_GZIP = b"\x1f\x8b"

_MARKS = {  # byte-order marks; UTF-32's begin with UTF-16's, so they come first
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    "utf-8-sig": (codecs.BOM_UTF8,),
}
# Any code page tells the same labels apart, but for bytes that cp1252 takes as a space, a quote or a dash.
_CP1252 = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 160)}
_SYNTAX = re.compile(rb"\xa0|(?<![^\s,;|])(?:[\x84\x91\x93\xab]|[\x96\x97]\s)")
_MULTICODE = "--input-format multicode"  # which need not have a header
_CONTAINERS = {
    rb"PK\x03\x04": "a zip archive or a spreadsheet",
    rb"\xd0\xcf\x11\xe0": "a spreadsheet",
    rb"BZh\d1AY": "packed with bzip2",
    rb"\xfd7zXZ": "packed with xz",
    rb"\x28\xb5\x2f\xfd": "packed with zstd",
    rb"7z\xbc\xaf|Rar!\x1a": "a 7z or RAR archive",
    rb"MATLAB \d\.\d MAT-file": "a MATLAB file",
    rb"\x89HDF": "an HDF5 file",
    rb"PAR1\x15|ARROW1\0": "a Parquet or Arrow file",
    rb"SQLite format 3\0": "an SQLite database",
    rb"RD[XA]\d\n|X\n\0\0\0[\2\3]": "a file saved by R",
    rb"\xe2\x9b\xbe gt": "a file of graph-tool",
    rb">>(?!multi|planar)\w+_code": "a binary code other than multicode and planar code",
    rb"(?s).{257}ustar[\0 ]": "a tar archive",
}


class Part(str):
    """Some whole lines of a text, which keep their numbers."""

    first = 1


def fault(line: int, cause: str, *remedies: Remedy | str, mend: str = "") -> RefusalError:
    return RefusalError(f"line {line}: {cause}", *remedies, mend=mend)


def shown(text: str) -> str:
    """A piece of a file, quoted and cut to fit in a message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def unpacked(data: bytes) -> bytes:
    if data.startswith(_GZIP) and (data := _unpack(data)).startswith(_GZIP):
        raise InputError("this is packed twice: unpack it, or save it as text")
    return data


def as_text(data: bytes, encoding: str | None, notes: list[str]) -> str:
    """The text of these bytes, which may be packed, with every line ended by a plain newline."""
    data = unpacked(data)
    for magic, container in _CONTAINERS.items():
        if re.match(magic, data):
            raise InputError(f"this is {container}: unpack it, or save it as text")
    if re.match(rb"\x93NUMPY|\x80[\x02-\x05][\x95c\]}(]", data):
        raise InputError("this was saved by NumPy or pickle: load it in Python, and pass the object")
    text = _decode(data, encoding, notes).replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        line = line_at(text, text.index("\0"))
        raise fault(line, "a zero byte, so this is not text", _MULTICODE, "--encoding utf-16-le|utf-16-be")
    # Joined files keep their marks, and DOS ended a file with Ctrl-Z.
    return text.lstrip("\ufeff").replace("\n\ufeff", "\n").rstrip("\x1a")


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """Every line with its number, split a chunk at a time so that a large file is not held twice."""
    start = 0
    number = line_at(text, 0)
    while start < len(text):
        end = text.find("\n", start + _CHUNK)
        lines = text[start : len(text) if end < 0 else end].split("\n")
        yield from enumerate(lines, number)
        start = len(text) if end < 0 else end + 1
        number = number + len(lines)


def content_lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that are neither blank nor comments, stripped."""
    for number, line in numbered_lines(text):
        if (line := line.strip()).strip(",;") and line[0] not in "#%":
            yield number, line


def worded_lines(text: str) -> Iterator[tuple[int, list[str]]]:
    """The words of each line, up to a comment."""
    return ((number, re.split(r"\s[#%]", line)[0].split()) for number, line in content_lines(text))


def read_bytes(path: str | Path) -> bytes:
    """The bytes of a file, or of standard input for "-"."""
    try:
        if path == "-":
            if sys.stdin is None:
                raise InputError("it is closed")
            return _read_all(sys.stdin.buffer, _check_length)
        _check_length(Path(path).stat().st_size)
        with open(path, "rb") as file:
            return _read_all(file, _check_length)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from error


def _check_length(length: int) -> None:
    if length > MAX_BYTES:
        raise TooLargeError(f"the text is past the limit of {MAX_BYTES // 10**6} MB")


def _unpack(data: bytes) -> bytes:
    packed = io.BytesIO(data)

    def check(length: int) -> None:
        _check_length(length)
        if length > max(HARMLESS_BYTES, MAX_GROWTH * packed.tell()):
            raise TooLargeError(f"it grows past the limit of {MAX_GROWTH}-fold: if sound, unpack it first")

    try:
        return _read_all(gzip.GzipFile(fileobj=packed), check)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"the gzip data is damaged or cut short: {error}") from error


def _read_all(file: IO[bytes] | gzip.GzipFile, check_length: Callable[[int], None]) -> bytes:
    data = io.BytesIO()
    while chunk := file.read(_CHUNK):
        data.write(chunk)
        check_length(data.tell())
    return data.getvalue()


def _decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    marked = next((name for name, marks in _MARKS.items() if data.startswith(marks)), None)
    encoding = marked or encoding or _evident_encoding(data[:400])
    try:
        return data.decode(encoding)
    except LookupError as error:
        raise InputError(f"unknown encoding {shown(encoding)}") from error
    except UnicodeError as error:
        if encoding != "utf-8":
            raise RefusalError(
                f"the text is not {encoding}, or is cut short (see --encoding)", _MULTICODE
            ) from error
    if b"\0" in data:
        return data.decode("latin-1")  # to be refused as no text at all
    numbered = enumerate(data.splitlines(), 1)
    lines = [(k, line) for k, line in numbered if not line.isascii() and line[0] not in b"#%"]
    legacy = [(k, line) for k, line in lines if line.decode(errors="ignore").encode() != line]
    if not legacy:  # an author's name in a comment, in a code page that then does not matter
        return data.decode(errors="replace")
    if len(legacy) < len(lines):
        cause = "this line is not UTF-8, but others are, so a name may have two spellings"
        raise fault(legacy[0][0], f"{cause}: save it all as UTF-8, or give the --encoding if it has only one")
    for number, line in legacy:
        if bad := _SYNTAX.search(line):
            cause = f"byte 0x{bad[0][0]:02x} is not UTF-8, and may be a letter, a space or a quote"
            raise fault(number, f"{cause}: give the file's --encoding, such as cp1252")
    notes.append("the text is not UTF-8 and was read as cp1252, which affects only spelling (see --encoding)")
    return data.decode("latin-1").translate(_CP1252)


def _evident_encoding(head: bytes) -> str:
    """UTF-16 without a mark has a zero in every other byte, and XML may declare its encoding."""
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 16:
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = re.match(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""", head)
    return declared[1].decode() if declared and not declared[1].lower().startswith(b"utf") else "utf-8"


def line_at(text: str, place: int) -> int:
    return text.count("\n", 0, place) + (text.first if isinstance(text, Part) else 1)
