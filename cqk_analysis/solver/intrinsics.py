"""Machine instructions that numba does not offer, in portable LLVM. For compiled code only."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from cqk_analysis.compiling import kernel
from cqk_analysis.vectors import Vector

_AHEAD = 96


def _fused_typing(_: Any, x: Any, y: Any, z: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.fma(*arguments)

    return types.float64(types.float64, types.float64, types.float64), emit


def _lowest_bit_typing(_: Any, mask: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return types.int64(types.int64), emit


def _pack_typing(_: Any, flags: Any, start: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        vector = ir.VectorType(ir.IntType(8), 64)
        pointer = builder.bitcast(builder.gep(data, [arguments[1]]), vector.as_pointer())
        raised = builder.icmp_unsigned("!=", builder.load(pointer, align=1), vector(None))
        return builder.bitcast(raised, ir.IntType(64))

    return types.int64(flags, types.int64), emit


def _choose_typing(_: Any, value: Any, condition: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.select(arguments[1], arguments[0], ir.DoubleType()(0.0))

    return types.float64(types.float64, types.boolean), emit


def _request_typing(_: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address, word = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [address, word, word, word])
        function = builder.module.declare_intrinsic("llvm.prefetch", [address], kind)
        pointer = builder.bitcast(builder.gep(data, [arguments[1]]), address)
        builder.call(function, [pointer, word(0), word(3), word(1)])  # read, keep close, data

    return types.none(array, types.int64), emit


_fused, _lowest_bit, _pack = map(intrinsic, (_fused_typing, _lowest_bit_typing, _pack_typing))
_choose, _request = map(intrinsic, (_choose_typing, _request_typing))


@kernel(inline=True)
def only_if(value: float, condition: bool) -> float:
    """`value` or 0, with no branch: a branch in a sum often keeps it from being vectorised."""
    result: float = _choose(value, condition)
    return result


@kernel(inline=True)
def prefetch(array: Vector | None, start: int) -> None:
    """Ask for the lines from `start` on, so that memory works while a block is being gathered."""
    if array is not None:
        for i in range(start, start + _AHEAD, 8):
            _request(array, i)  # harmless past the end


@kernel(inline=True)
def fma(x: float, y: float, z: float) -> float:
    """x * y + z with one rounding."""
    result: float = _fused(x, y, z)
    return result


@kernel(inline=True)
def raised_positions(flags: Vector, length: int, positions: Vector) -> int:
    """List where `flags[:length]` is not zero, and return how often.

    Flags are read 64 at a time and hits are written four at a time, so hardly a branch is
    mispredicted. `flags` must hold whole 64s, and `positions` one place more than `length`.
    """
    found = 0
    for start in range(0, length, 64):
        mask = _pack(flags, start)
        if length - start < 64:
            mask &= (1 << (length - start)) - 1
        while True:
            for _ in range(4):
                positions[np.uint64(found)] = start + _lowest_bit(mask)
                found += mask != 0
                mask &= mask - 1
            if not mask:
                break
    return found
