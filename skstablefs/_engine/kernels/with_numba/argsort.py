"""Sort columns as integer packets, which hold a value above its position."""

import numpy as np

from ..roster import unsigned_dtype
from .compile import compiled, inlined
from .lanes import HAS_WIDE_REGISTERS

# With AVX-512, NumPy's own sort beats the radix sort at any length.
_SHORTEST_RADIX_SORT = np.inf if HAS_WIDE_REGISTERS else 600
_DIGIT_BITS = 9
_SIGN_BIT = -(2**63)


def argsort_down(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    count, width = values.shape
    bits, low = values.view(np.int64), width.bit_length()
    least, varying = _encode(bits, low)
    # Counts differ in few bits, and narrow packets sort twice as fast.
    shift = max((varying & -varying).bit_length() - 1 - low, 0)
    is_narrow = varying >> shift < 2**32
    packets = np.empty(bits.shape, np.uint32 if is_narrow else np.uint64)
    _pack(bits, np.uint64(least), np.uint64(shift), packets)
    if width < _SHORTEST_RADIX_SORT:
        packets.sort(axis=1)
    else:
        _radix_sort(packets, np.uint64(varying >> shift))
    positions = np.empty(bits.shape, unsigned_dtype(width))
    falls = np.empty((count, width + 1), bool)
    _unpack(packets, np.uint64(low), positions, falls)
    return positions, falls


@compiled
def _encode(bits: np.ndarray, low: int) -> tuple[np.uint64, np.uint64]:
    """Make the doubles sort as their negatives would, without their ``low`` bits.

    Returns the least of them, and the bits that their distances from it take.
    """
    flat, kept = bits.reshape(-1), ~_SIGN_BIT >> low << low
    least, varying = ~_SIGN_BIT, 0
    for i in range(len(flat)):
        magnitude = flat[i] & kept  # so -0.0 is 0
        flat[i] = magnitude if flat[i] < 0 else -magnitude
        least = min(least, flat[i])
    for i in range(len(flat)):
        varying |= flat[i] - least
    return np.uint64(least), np.uint64(varying)


@compiled
def _pack(
    bits: np.ndarray, least: np.uint64, shift: np.uint64, packets: np.ndarray
) -> None:
    for lane in range(len(bits)):
        source, target = bits[lane], packets[lane]
        for i in range(np.uint64(len(source))):
            target[i] = (np.uint64(source[i]) - least) >> shift | i


@compiled
def _unpack(
    packets: np.ndarray, low: np.uint64, positions: np.ndarray, falls: np.ndarray
) -> None:
    mask = (np.uint64(1) << low) - np.uint64(1)
    width, one = np.uint64(packets.shape[1]), np.uint64(1)
    for lane in range(len(packets)):
        # Numba runs the second loop in vectors only if it writes bytes.
        own, position, fall = packets[lane], positions[lane], falls[lane].view(np.uint8)
        for i in range(width):
            position[i] = own[i] & mask
        for i in range(width - one):
            fall[i + one] = (own[i] ^ own[i + one]) > mask
        falls[lane, 0] = falls[lane, -1] = True


@compiled
def _radix_sort(packets: np.ndarray, varying: np.uint64) -> None:
    """Sort each row by each digit that varies, from the lowest. Positions stay put."""
    places, spare = np.empty(1 << _DIGIT_BITS, np.uint32), np.empty_like(packets[0])
    for own in packets:
        source, target, shift = own, spare, 0
        while shift < 64:
            if not varying >> np.uint64(shift) & np.uint64(1):
                shift += 1
                continue
            places[:] = 0
            for value in source:
                places[_digit(value, shift)] += 1
            total = 0
            for digit in range(len(places)):
                places[digit], total = total, total + places[digit]
            for value in source:
                place = places[_digit(value, shift)]
                target[place], places[_digit(value, shift)] = value, place + 1
            source, target, shift = target, source, shift + _DIGIT_BITS
        for i in range(len(own)):
            own[i] = source[i]


@inlined
def _digit(value: int, shift: int) -> np.uint64:
    return np.uint64(value) >> np.uint64(shift) & np.uint64(2**_DIGIT_BITS - 1)
