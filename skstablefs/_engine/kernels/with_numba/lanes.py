"""A Numba type for ``WIDTH`` numbers at once, which lives in vector registers.

Numba's own loops keep their counters in memory, and were two to four times slower in
our kernels. LLVM splits these vectors to fit whichever processor it finds.

An operator takes ``Lanes`` on its left, and keeps their type: the right side, lanes
or a number, is converted. Comparisons are unsigned, and their truths count as 1.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import binding, ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model


def _has_wide_registers() -> bool:
    try:
        return bool(binding.get_host_cpu_features().get("avx512bw"))
    except RuntimeError:  # LLVM cannot tell on this platform
        return False


HAS_WIDE_REGISTERS = _has_wide_registers()
# A merge holds eight packets. Without AVX-512, 64 lanes of them overflow the registers,
# which doubles the AUC kernel's time. Results do not depend on the width.
WIDTH = 64 if HAS_WIDE_REGISTERS else 32
# A sweep's tallies wait on their own last values, so several vectors must be under way.
TILE = 256 if HAS_WIDE_REGISTERS else 32
# AVX-512 takes bits as masks. Elsewhere, spreading them would cost more than it saves.
FLAGS_PER_BYTE = 8 if HAS_WIDE_REGISTERS else 1
# A short vector holds the degrees of one lane, where a full one holds many lanes.
SHORT = 8
# Longer runs cost more on the short lists of many rows than they save on long ones.
RUN = 16
_CACHE_LINE = 64
# Added to a double of less than 2⁵¹, this leaves its nearest integer in the low bits.
ROUNDER = 1.5 * 2.0**52
ROUNDER_BITS = int(np.float64(ROUNDER).view(np.int64))


class Lanes(types.Type):
    def __init__(self, dtype: Any, width: int = WIDTH) -> None:
        self.dtype, self.width = dtype, width
        super().__init__(name=f"Lanes({dtype}, {width})")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        element = manager.lookup(lanes.dtype).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, lanes.width))


@intrinsic
def load(typer: Any, array: Any, row: Any) -> tuple:
    """Read a row of a C-ordered array whose last axis has ``WIDTH`` entries."""
    return Lanes(array.dtype)(array, types.intp), emit_load


@intrinsic
def load_short(typer: Any, array: Any, row: Any) -> tuple:
    """Read a row of one whose last axis has ``SHORT`` entries."""
    return Lanes(array.dtype, SHORT)(array, types.intp), emit_load


@intrinsic
def load_tile(typer: Any, array: Any, row: Any) -> tuple:
    """Read a row of one whose last axis has ``TILE`` entries."""
    return Lanes(array.dtype, TILE)(array, types.intp), emit_load


@intrinsic
def load_beside(typer: Any, lanes: Any, array: Any, row: Any) -> tuple:
    """Read a row of one whose last axis has as many entries as there are ``lanes``."""
    result = Lanes(array.dtype, lanes.width)

    def emit(context: Any, builder: Any, signature: Any, values: tuple) -> Any:
        address = _address(context, builder, array, result, *values[1:])
        return builder.load(address, align=1)

    return result(lanes, array, types.intp), emit


@intrinsic
def load_flags(typer: Any, array: Any, row: Any) -> tuple:
    """Read ``TILE`` truths from a row of bytes: their bits, or else their signs."""
    stored = Lanes(array.dtype, TILE // FLAGS_PER_BYTE)
    truths = Lanes(types.boolean, TILE)

    def emit(context: Any, builder: Any, signature: Any, values: tuple) -> Any:
        data = builder.load(_address(context, builder, array, stored, *values), align=1)
        if FLAGS_PER_BYTE == 1:
            return builder.icmp_signed("<", data, data.type(None))
        return builder.bitcast(data, context.get_value_type(truths))

    return truths(array, types.intp), emit


def emit_load(context: Any, builder: Any, signature: Any, values: tuple) -> Any:
    kinds = signature.args[0], signature.return_type
    return builder.load(_address(context, builder, *kinds, *values), align=1)


@intrinsic
def store(typer: Any, array: Any, row: Any, lanes: Any) -> tuple:
    """Write a row of such an array."""

    def emit(context: Any, builder: Any, signature: Any, values: tuple) -> None:
        address = _address(context, builder, array, lanes, *values[:2])
        builder.store(values[2], address, align=1)

    return types.void(array, types.intp, Lanes(array.dtype, lanes.width)), emit


@intrinsic
def copy_run(typer: Any, source: Any, start: Any, target: Any, place: Any) -> tuple:
    """Do ``target[place : place + RUN] = source[start : start + RUN]``, unchecked."""

    def emit(context: Any, builder: Any, signature: Any, values: tuple) -> None:
        pointer = ir.VectorType(context.get_value_type(source.dtype), RUN).as_pointer()

        def address(array: Any, index: Any) -> Any:
            data = context.make_array(source)(context, builder, array).data
            return builder.bitcast(builder.gep(data, [index]), pointer)

        run = builder.load(address(*values[:2]), align=1)
        builder.store(run, address(*values[2:]), align=1)

    return types.void(source, types.intp, source, types.intp), emit


@intrinsic
def like(typer: Any, model: Any, value: Any) -> tuple:
    """Convert lanes, or spread a number, to lanes of the dtype of ``model``."""
    return Lanes(model.dtype)(model, value), _emit_like


@intrinsic
def tile_of(typer: Any, model: Any, value: Any) -> tuple:
    """The same for ``TILE`` lanes."""
    return Lanes(model.dtype, TILE)(model, value), _emit_like


def _emit_like(context: Any, builder: Any, signature: Any, values: tuple) -> Any:
    source, target = signature.args[1], signature.return_type
    return _convert(context, builder, values[1], source, target)


@intrinsic
def where(typer: Any, truths: Any, chosen: Any, otherwise: Any) -> tuple:
    """Choose in each lane, as ``numpy.where`` does."""

    def emit(context: Any, builder: Any, signature: Any, values: tuple) -> Any:
        return builder.select(*values)

    return chosen(truths, chosen, chosen), emit


@intrinsic
def add_product(typer: Any, total: Any, lanes: Any, factor: Any) -> tuple:
    """Return ``total + lanes * factor``, which some processors round only once."""

    def emit(context: Any, builder: Any, signature: Any, values: tuple) -> Any:
        spread = _convert(context, builder, values[2], factor, lanes)
        kind = ir.FunctionType(spread.type, [spread.type] * 3)
        name = f"llvm.fmuladd.v{lanes.width}f64"
        fused = builder.module.declare_intrinsic(name, fnty=kind)
        return builder.call(fused, [values[1], spread, values[0]])

    return total(total, lanes, factor), emit


@intrinsic
def rounded_sum(typer: Any, lanes: Any) -> tuple:
    """Round doubles of less than 2⁵¹ to integers, and add those."""

    def emit(context: Any, builder: Any, signature: Any, values: tuple) -> Any:
        words = ir.VectorType(ir.IntType(64), lanes.width)
        shifted = builder.fadd(values[0], values[0].type([ROUNDER] * lanes.width))
        kind = ir.FunctionType(words.element, [words])
        name = f"llvm.vector.reduce.add.v{lanes.width}i64"
        add_up = builder.module.declare_intrinsic(name, fnty=kind)
        # The sum wraps around, and comes back when the rounders are taken off.
        total = builder.call(add_up, [builder.bitcast(shifted, words)])
        return builder.sub(total, total.type(lanes.width * ROUNDER_BITS % 2**64))

    return types.int64(lanes), emit


def aligned(shape: tuple[int, int], dtype: np.dtype) -> np.ndarray:
    """Return an empty array on a cache line's edge, so no vector straddles two."""
    n_bytes = shape[0] * shape[1] * dtype.itemsize
    memory = np.empty(n_bytes + _CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE
    return memory[start : start + n_bytes].view(dtype).reshape(shape)


def _address(
    context: Any, builder: Any, array_type: Any, lanes: Lanes, array: Any, row: Any
) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    vector = context.get_value_type(lanes)
    return builder.gep(builder.bitcast(data, vector.as_pointer()), [row])


def _convert(context: Any, builder: Any, value: Any, source: Any, target: Lanes) -> Any:
    vector, dtype = context.get_value_type(target), target.dtype
    if not isinstance(source, Lanes):
        number = context.cast(builder, value, source, dtype)
        first = builder.insert_element(vector(None), number, ir.IntType(32)(0))
        zeros = ir.VectorType(ir.IntType(32), target.width)(None)
        return builder.shuffle_vector(first, first, zeros)
    if source.dtype == dtype:
        return value
    is_signed = getattr(source.dtype, "signed", False)
    if dtype == types.float64:
        return (builder.sitofp if is_signed else builder.uitofp)(value, vector)
    if getattr(source.dtype, "bitwidth", 1) > dtype.bitwidth:
        return builder.trunc(value, vector)
    return (builder.sext if is_signed else builder.zext)(value, vector)


def _define(instruction: str, *operators: Callable) -> None:
    """Make operators emit an LLVM instruction, or a comparison such as ``">="``."""
    is_comparison = not instruction[0].isalpha()

    @intrinsic
    def apply(typer: Any, left: Any, right: Any) -> tuple:
        def emit(context: Any, builder: Any, signature: Any, values: tuple) -> Any:
            other = _convert(context, builder, values[1], right, left)
            if is_comparison:
                return builder.icmp_unsigned(instruction, values[0], other)
            prefix = "f" if left.dtype == types.float64 else ""
            return getattr(builder, prefix + instruction)(values[0], other)

        result = Lanes(types.boolean, left.width) if is_comparison else left
        return result(left, right), emit

    def implementation(left: Any, right: Any) -> Any:
        return apply(left, right)

    def choose(left: Any, right: Any) -> Any:
        return implementation if isinstance(left, Lanes) else None

    for each in operators:
        overload(each)(choose)


_define("add", operator.add, operator.iadd)
_define("sub", operator.sub)
_define("div", operator.truediv)  # of doubles only
_define("mul", operator.mul)
_define("and_", operator.and_)
_define("lshr", operator.rshift)
_define("or_", operator.or_)
_define("xor", operator.xor)
_define("==", operator.eq)
_define("!=", operator.ne)
_define(">=", operator.ge)
