"""Read arrays from the binary half of an imzML pair, trusting nothing."""

import os
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np

from .._utils.rules import warn
from ._header import DTYPES, Header

MAX_ARRAY_LENGTH = 10**8
_UUID_BYTES = 16
_BEST_ZLIB_RATIO = 1032


def find_ibd(path: Path) -> Path:
    """Return the .ibd file beside ``path``, in whichever letter case."""
    expected = path.with_suffix(".ibd")
    if expected.is_file():
        return expected
    for other in sorted(path.parent.iterdir()):
        if other.name.lower() == expected.name.lower():
            return other
    raise FileNotFoundError(
        f"Cannot read {path}: its binary file {expected.name} is missing. "
        "Keep both files in one folder, under one name."
    )


def check_ibd(file: BinaryIO, header: Header) -> None:
    """Check that the file is the header's, and holds all that the header claims."""
    name, size = Path(file.name).name, os.fstat(file.fileno()).st_size
    found = file.read(_UUID_BYTES)
    if header.uuid is None:
        warn(f"Nothing shows that {name} belongs to its imzML file, which has no UUID.")
    # Some Windows programs store the UUID's first three fields in little-endian order.
    elif size >= _UUID_BYTES and found not in (header.uuid.bytes, header.uuid.bytes_le):
        raise ValueError(
            f"{name} belongs to another file: its UUID is {found.hex()}, not "
            f"{header.uuid.hex}. Find the .ibd that was exported with this file."
        )
    for kind, arrays in (("m/z", header.mz), ("intensity", header.intensities)):
        offset, length, stored = arrays["offset"], arrays["length"], arrays["bytes"]
        plain = length * np.array([dtype.itemsize for dtype in DTYPES])[arrays["type"]]
        fits = np.where(
            arrays["is_zlib"], plain <= _BEST_ZLIB_RATIO * stored, plain == stored
        )
        faults = {
            f"has over {MAX_ARRAY_LENGTH:,} values, too many even with bin_width": (
                length > MAX_ARRAY_LENGTH
            ),
            "has a length that contradicts its size in bytes": ~fits | (length < 0),
            "has an impossible offset": (offset < _UUID_BYTES) & (length > 0),
            f"lies past the end of {name}, which is cut short at {size:,} bytes": (
                (offset + stored > size) & (length > 0)
            ),
            "differs in length from its m/z array": length != header.mz["length"],
        }
        for cause, is_faulty in faults.items():
            if is_faulty.any():
                raise ValueError(
                    f"the {kind} array of spectrum {is_faulty.argmax() + 1} {cause}. "
                    "Copy or export both files again."
                )


def read_arrays(file: BinaryIO, locations: np.ndarray) -> Iterator[np.ndarray]:
    """Yield each array. One that is stored once for many pixels is the same object."""
    last, values = None, np.empty(0)
    for number, record in enumerate(locations, start=1):
        if (location := record.item()) != last:
            last, values = location, _read_array(file, number, *location)
        yield values


def _read_array(
    file: BinaryIO,
    number: int,
    offset: int,
    length: int,
    size: int,
    kind: int,
    is_zlib: int,
) -> np.ndarray:
    dtype = DTYPES[kind]
    if length == 0:
        return np.empty(0, dtype)
    file.seek(offset)
    data, expected = file.read(size), length * dtype.itemsize
    if is_zlib:
        inflater = zlib.decompressobj()
        try:
            # One byte more than declared is enough to tell that there is more.
            data = inflater.decompress(data, expected + 1)
        except zlib.error:
            data = b""
        data = data if inflater.eof else b""
    if len(data) != expected:
        raise ValueError(
            f"spectrum {number} in {Path(file.name).name} is damaged: it does not "
            f"unpack to its declared {length:,} values. Copy or export both files "
            "again."
        )
    return np.frombuffer(data, dtype)
