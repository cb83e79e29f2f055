"""Counters for many subsamples at once, sliced into bit planes.

A *plane* fills a register, with a bit for each subsample. A counter is a tuple of
planes, from its lowest bit up. It counts as a circuit does, so that two logical
operations on each plane serve all those subsamples.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from .lanes import HAS_WIDE_REGISTERS, Lanes, emit_load

PLANE_BITS = 512 if HAS_WIDE_REGISTERS else 256
_WORDS = PLANE_BITS // 64
_PLANE = Lanes(types.uint64, _WORDS)
_VECTOR = ir.VectorType(ir.IntType(64), _WORDS)
# Swapping these bits between planes that far apart transposes squares of 8 × 8 bits.
_SWAPS = {4: 0x0F0F0F0F0F0F0F0F, 2: 0x3333333333333333, 1: 0x5555555555555555}


@intrinsic
def load_plane(typer: Any, array: Any, row: Any) -> tuple:
    """Read a row of a C-ordered array whose last axis has ``PLANE_BITS`` bits."""
    return _PLANE(array, types.intp), emit_load


@intrinsic
def new_counter(typer: Any, model: Any) -> tuple:
    """Return zeros, with a plane for each entry of the tuple ``model``."""
    counter = types.UniTuple(_PLANE, len(model))

    def emit(context: Any, builder: Any, signature: Any, values: tuple) -> Any:
        return context.make_tuple(builder, counter, [_VECTOR(None)] * len(model))

    return counter(model), emit


@intrinsic
def count_where(typer: Any, counter: Any, plane: Any) -> tuple:
    """Add 1 where ``plane`` is set."""

    def emit(context: Any, builder: Any, signature: Any, values: tuple) -> Any:
        sums, carry = [], values[1]
        for own in _planes(builder, values[0]):
            sums.append(builder.xor(own, carry))
            carry = builder.and_(own, carry)
        return context.make_tuple(builder, counter, sums)

    return counter(counter, plane), emit


@intrinsic
def numbers(typer: Any, counter: Any) -> tuple:
    """Turn a counter of up to eight planes into lanes of int16.

    The first lanes come from the lowest bit of each byte, the next from the second
    bit, and so on.
    """
    result = Lanes(types.int16, PLANE_BITS)

    def emit(context: Any, builder: Any, signature: Any, values: tuple) -> Any:
        parts = _transposed(builder, _planes(builder, values[0]))
        while len(parts) > 1:
            count = 2 * parts[0].type.count
            in_turn = ir.VectorType(ir.IntType(32), count)(list(range(count)))
            pairs = zip(parts[::2], parts[1::2], strict=True)
            parts = [builder.shuffle_vector(*pair, in_turn) for pair in pairs]
        as_bytes = builder.bitcast(parts[0], ir.VectorType(ir.IntType(8), PLANE_BITS))
        return builder.zext(as_bytes, context.get_value_type(result))

    return result(counter), emit


def _planes(builder: Any, counter: Any) -> list:
    return [builder.extract_value(counter, i) for i in range(counter.type.count)]


def _transposed(builder: Any, planes: list) -> list:
    """Return eight vectors. A byte of the k-th gathers the k-th bits of the planes'."""
    parts = planes + [_VECTOR(None)] * (8 - len(planes))
    for distance, bits in _SWAPS.items():
        shift, mask = _VECTOR([distance] * _WORDS), _VECTOR([bits] * _WORDS)
        for i in (i for i in range(8) if not i & distance):
            low, high = parts[i], parts[i + distance]
            swapped = builder.and_(builder.xor(builder.lshr(low, shift), high), mask)
            parts[i] = builder.xor(low, builder.shl(swapped, shift))
            parts[i + distance] = builder.xor(high, swapped)
    return parts
