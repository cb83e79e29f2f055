"""Read arrays from the binary half of an imzML pair, trusting nothing."""

import os
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ..._utils.messages import term
from .header import DTYPES, OTHER_WRITER, Header

MAX_ARRAY_LENGTH = 10**8
_UUID_BYTES = 16
_BEST_ZLIB_RATIO = 1032
_WRAP = 2**32
_COPY_AGAIN = "Copy both files again from where they were written."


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
    """Check that the file is the header's, and holds all that the header claims.

    Offsets that overflowed are repaired in ``header``, which gains a doubt.
    """
    name, n_bytes = Path(file.name).name, os.fstat(file.fileno()).st_size
    found = file.read(_UUID_BYTES)
    uuid = header.uuid
    # Some Windows programs store the UUID's first three fields in little-endian order.
    if uuid and n_bytes >= _UUID_BYTES and found not in (uuid.bytes, uuid.bytes_le):
        raise ValueError(
            f"{name} belongs to another file: its UUID is {found.hex()}, not "
            f"{uuid.hex}. Find the .ibd that was exported with this file."
        )
    _unwrap_offsets(header, n_bytes)
    for kind, arrays in (("m/z", header.mz), ("intensity", header.intensities)):
        offset, length, stored = arrays["offset"], arrays["length"], arrays["bytes"]
        plain = length * np.array([dtype.itemsize for dtype in DTYPES])[arrays["type"]]
        fits = np.where(
            arrays["is_zlib"], plain <= _BEST_ZLIB_RATIO * stored, plain == stored
        )
        is_used = length > 0
        for is_faulty, cause, remedy in (
            (
                length > MAX_ARRAY_LENGTH,
                f"has over {MAX_ARRAY_LENGTH:,} values, too many even with "
                f"{term('bin_width')}",
                "Export a narrower range of m/z, or centroids.",
            ),
            (
                ~fits | (length < 0),
                "has a length that contradicts its size in bytes",
                OTHER_WRITER,
            ),
            (
                (offset < _UUID_BYTES) & is_used,
                "has an impossible offset",
                OTHER_WRITER,
            ),
            (
                (offset + stored > n_bytes) & is_used,
                f"lies past the end of {name}, which is cut short at {n_bytes:,} bytes",
                _COPY_AGAIN,
            ),
            (
                length != header.mz["length"],
                "differs in length from its m/z array",
                OTHER_WRITER,
            ),
        ):
            if is_faulty.any():
                raise ValueError(
                    f"the {kind} array of spectrum {is_faulty.argmax() + 1} {cause}. "
                    f"{remedy}"
                )
    _check_overlap(header)


def _unwrap_offsets(header: Header, n_bytes: int) -> None:
    """Undo the overflow of writers that count bytes in a signed 32-bit integer."""
    both = (header.mz, header.intensities)
    stated = np.concatenate([each["offset"][each["length"] > 0] for each in both])
    if not (stated < 0).any() or np.abs(stated).max() > _WRAP // 2:
        return
    if n_bytes < _WRAP // 2:  # nothing overflowed, unless the file is cut short
        return
    for arrays in both:
        is_used = arrays["length"] > 0
        offsets = arrays["offset"][is_used] % _WRAP
        if n_bytes > _WRAP:  # they went round again, and only their order tells when
            steps = np.diff(offsets, prepend=0) % _WRAP
            if (steps >= _WRAP // 2).any():
                raise ValueError(
                    "its offsets overflowed and are out of order, so they could mean "
                    f"several places. {OTHER_WRITER}"
                )
            offsets = np.cumsum(steps)
        arrays["offset"][is_used] = offsets
    header.doubts.append("has offsets that overflowed past 2 GiB. They were repaired.")


def _check_overlap(header: Header) -> None:
    """Refuse arrays that share bytes, unless pixels share one whole array."""
    n = len(header.mz)
    arrays = np.concatenate([header.mz, header.intensities])
    used = np.flatnonzero(arrays["length"] > 0)
    used = used[np.argsort(arrays["offset"][used], kind="stable")]
    before, after = arrays[used[:-1]], arrays[used[1:]]
    is_shared = (before == after) & (used[:-1] // n == used[1:] // n)
    overlaps = (before["offset"] + before["bytes"] > after["offset"]) & ~is_shared
    if overlaps.any():
        first, second = (
            f"the {('m/z', 'intensity')[each // n]} array of spectrum {each % n + 1}"
            for each in used[overlaps.argmax() :][:2]
        )
        raise ValueError(
            f"{first} and {second} overlap in the .ibd, so one of them holds wrong "
            f"numbers. {OTHER_WRITER}"
        )


def read_arrays(
    file: BinaryIO, locations: np.ndarray, pixels: Iterable[int]
) -> Iterator[np.ndarray]:
    """Yield each pixel's array. One that is stored once for many is the same object."""
    last, values = None, np.empty(0)
    for pixel in pixels:
        if (location := locations.item(pixel)) != last:
            last, values = location, _read_array(file, pixel + 1, *location)
        yield values


def _read_array(
    file: BinaryIO,
    number: int,
    offset: int,
    length: int,
    n_bytes: int,
    kind: int,
    is_zlib: int,
) -> np.ndarray:
    dtype = DTYPES[kind]
    if length == 0:
        return np.empty(0, dtype)
    file.seek(offset)
    data, expected = file.read(n_bytes), length * dtype.itemsize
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
            f"unpack to its declared {length:,} values. {_COPY_AGAIN}"
        )
    return np.frombuffer(data, dtype)
