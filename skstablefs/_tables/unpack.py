"""Open a file that may be compressed, knowing the kind by its first bytes."""

import bz2
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO, Any
from zipfile import BadZipFile, ZipFile, is_zipfile

from .limits import check_line, check_unpacked

Opener = Callable[[], IO[bytes]]  # each call starts at the first byte

ZIP = b"PK\x03\x04"
DAMAGED_ZIP = "it is a damaged workbook or archive ({}). Save it as .xlsx, or as CSV."
_PACKERS: dict[bytes, Any] = {
    rb"\x1f\x8b": gzip,
    rb"BZh\d1AY&SY": bz2,
    rb"\xfd7zXZ": lzma,
}
_BYTES_PER_PIECE = 2**20


def unpacked(path: Path) -> Opener:
    """Return a way to read the table, or the workbook, that a file holds."""
    held = None if path.is_file() else path.read_bytes()  # a pipe is read only once

    def packed() -> IO[bytes]:
        return path.open("rb") if held is None else io.BytesIO(held)

    start = first_bytes(packed, 10)
    if start.startswith(ZIP):
        return _from_zip(packed)
    for mark, packer in _PACKERS.items():
        if re.match(mark, start):
            return _from_stream(packed, packer)
    return _measured(packed, is_packed=False)


def first_bytes(opener: Opener, count: int) -> bytes:
    with opener() as file:
        return file.read(count)


def pieces(opener: Opener, n_bytes: int = _BYTES_PER_PIECE) -> Iterator[bytes]:
    with opener() as file:
        yield from iter(partial(file.read, n_bytes), b"")


@contextmanager
def unzipping() -> Iterator[None]:
    try:
        yield
    except (BadZipFile, EOFError, RuntimeError, zlib.error) as error:
        raise ValueError(DAMAGED_ZIP.format(error)) from None


def _measured(opener: Opener, *, is_packed: bool) -> Opener:
    """Check the limits piece by piece, before anything holds a whole line."""
    n_bytes = n_in_line = 0
    for piece in pieces(opener):
        n_bytes += len(piece)
        last_break = max(piece.rfind(b"\n"), piece.rfind(b"\r"))
        n_in_line = len(piece) + (n_in_line if last_break < 0 else -last_break - 1)
        check_line(n_in_line)
        if is_packed:
            check_unpacked(n_bytes)
    return opener


def _from_stream(packed: Opener, packer: Any) -> Opener:
    data = b"".join(pieces(packed))
    try:
        opener = _measured(lambda: packer.open(io.BytesIO(data)), is_packed=True)
    except (EOFError, OSError, lzma.LZMAError, zlib.error) as error:
        raise ValueError(f"it is a damaged archive ({error}). Copy it again.") from None
    if first_bytes(opener, 4) == ZIP:
        return _from_zip(partial(io.BytesIO, b"".join(pieces(opener))))
    return opener


def _from_zip(packed: Opener) -> Opener:
    if not is_zipfile(file := io.BytesIO(b"".join(pieces(packed)))):
        return packed  # most likely a broken workbook, which says so
    with unzipping():
        archive = ZipFile(file)
        check_unpacked(sum(member.file_size for member in archive.infolist()))
        if "[Content_Types].xml" in archive.namelist():
            return packed
        # macOS adds a folder of its own.
        names = [n for n in archive.namelist() if not re.search("^__MAC|/$", n)]
        if len(names) != 1:
            raise ValueError(
                f"it is an archive of {len(names)} files, and no .xlsx workbook. "
                "Unpack the table, or save it as .xlsx or as CSV."
            )
        return _measured(partial(archive.open, names[0]), is_packed=True)
