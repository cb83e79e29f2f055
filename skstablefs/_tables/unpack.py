"""Open a file that may be compressed, knowing the kind by its first bytes."""

import bz2
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import IO, Any
from zipfile import BadZipFile, ZipFile, is_zipfile

Opener = Callable[[], IO[bytes]]  # each call starts at the first byte

MAX_UNPACKED = 2 * 2**30
ZIP = b"PK\x03\x04"
DAMAGED_ZIP = "it is a damaged workbook or archive ({}). Save it as .xlsx, or as CSV."
_PACKERS: dict[bytes, Any] = {
    rb"\x1f\x8b": gzip,
    rb"BZh\d1AY&SY": bz2,
    rb"\xfd7zXZ": lzma,
}
_PIECE = 2**22


def unpacked(path: Path) -> Opener:
    """Return a way to read the table, or the workbook, that a file holds."""
    held = None if path.is_file() else path.read_bytes()  # a pipe is read only once

    def packed() -> IO[bytes]:
        return path.open("rb") if held is None else io.BytesIO(held)

    start = first_bytes(packed, 10)
    if start.startswith(ZIP):
        with packed() as file:  # a broken one is most likely a workbook, which says so
            return _from_zip(packed) if is_zipfile(file) else packed
    for mark, packer in _PACKERS.items():
        if re.match(mark, start):
            return _from_stream(packed, packer)
    return packed


def first_bytes(opener: Opener, count: int) -> bytes:
    with opener() as file:
        return file.read(count)


def pieces(opener: Opener) -> Iterator[bytes]:
    with opener() as file:
        yield from iter(partial(file.read, _PIECE), b"")


def _from_stream(packed: Opener, packer: Any) -> Opener:
    with packed() as file:
        data = file.read()

    def opener() -> IO[bytes]:
        return packer.open(io.BytesIO(data))

    n_bytes = 0
    try:
        for piece in pieces(opener):  # these formats do not state their length
            _check_bytes(n_bytes := n_bytes + len(piece))
    except (EOFError, OSError, lzma.LZMAError, zlib.error) as error:
        raise ValueError(f"it is a damaged archive ({error}). Copy it again.") from None
    if first_bytes(opener, 4) == ZIP:
        return _from_zip(partial(io.BytesIO, b"".join(pieces(opener))))
    return opener


def _from_zip(packed: Opener) -> Opener:
    try:
        with packed() as file, ZipFile(file) as archive:
            _check_bytes(sum(member.file_size for member in archive.infolist()))
            if "[Content_Types].xml" in archive.namelist():
                return packed
            # macOS adds a folder of its own.
            names = [n for n in archive.namelist() if not re.search("^__MAC|/$", n)]
            if len(names) != 1:
                raise ValueError(
                    f"it is an archive of {len(names)} files, and no .xlsx workbook. "
                    "Unpack the table, or save it as .xlsx or as CSV."
                )
            data = archive.read(names[0])
    except (BadZipFile, EOFError, RuntimeError, zlib.error) as error:
        raise ValueError(DAMAGED_ZIP.format(error)) from None
    return partial(io.BytesIO, data)


def _check_bytes(n_bytes: int) -> None:
    if n_bytes > MAX_UNPACKED:
        raise ValueError(
            f"it unpacks to more than the limit of {MAX_UNPACKED / 2**30:g} GiB. If "
            "the table is really so large, pass it as plain text."
        )
