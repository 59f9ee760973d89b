"""Sweep a block of sources at once, with one bit for each."""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from ..runtime.compiled import kernel
from .program import Program

WORDS = 8
"""A slot is one cache line, and one instruction wide with AVX-512."""
BITS = 64 * WORDS

_AHEAD = 64  # operations whose slots are on their way from memory
_SLOT = ir.VectorType(ir.IntType(64), WORDS)


class Sweep(NamedTuple):
    """A program, and the nodes whose bits are counted after it."""

    program: Program
    counted: np.ndarray


def _slot(context: Any, builder: Any, signature: Any, arguments: Any, index: int) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    at = context.cast(builder, arguments[index], signature.args[index], types.int64)
    return builder.gep(builder.bitcast(data, _SLOT.as_pointer()), [at])


@intrinsic
def _or(typing: Any, bits: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    """Slots a and b become c | d. It is spelt in vectors, as the compiler cannot prove that safe by itself."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        a, b, c, d = (_slot(context, builder, signature, arguments, index) for index in range(1, 5))
        union = builder.or_(builder.load(c, align=8), builder.load(d, align=8))
        builder.store(union, a, align=8)
        builder.store(union, b, align=8)
        return context.get_dummy_value()

    return types.void(bits, a, b, c, d), generate


@intrinsic
def _fetch(typing: Any, bits: Any, slot: Any) -> Any:
    """Start to bring a slot into the cache."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address, number = _slot(context, builder, signature, arguments, 1), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [address.type, number, number, number])
        for_writing, keep_close, data = number(1), number(3), number(1)
        builder.call(
            builder.module.declare_intrinsic("llvm.prefetch.p0", (), kind),
            [address, for_writing, keep_close, data],
        )
        return context.get_dummy_value()

    return types.void(bits, slot), generate


@intrinsic
def _ones(typing: Any, bits: Any, slot: Any) -> Any:
    """How many bits of a slot are set."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def call(name: str, returns: Any, value: Any) -> Any:
            declared = builder.module.declare_intrinsic(
                f"{name}.v{WORDS}i64", (), ir.FunctionType(returns, [_SLOT])
            )
            return builder.call(declared, [value])

        words = builder.load(_slot(context, builder, signature, arguments, 1), align=8)
        return call("llvm.vector.reduce.add", ir.IntType(64), call("llvm.ctpop", _SLOT, words))

    return types.int64(bits, slot), generate


@kernel
def _run(operations: np.ndarray, bits: np.ndarray, counted: np.ndarray, totals: np.ndarray) -> None:
    for i in range(len(operations)):
        if i + _AHEAD < len(operations):
            _fetch(bits, operations[i + _AHEAD, 2])  # type: ignore
            _fetch(bits, operations[i + _AHEAD, 3])
        _or(bits, operations[i, 0], operations[i, 1], operations[i, 2], operations[i, 3])  # type: ignore
    for i in range(len(counted)):
        totals[i] += _ones(bits, counted[i])  # type: ignore


def count_blocks(sweep: Sweep, blocks: list[tuple[np.ndarray, np.ndarray]]) -> np.ndarray:
    """For each counted node, how many sources reach it. A block is its sources, and the bit of each."""
    program = sweep.program
    memory = np.empty((program.slots + 1) * WORDS, np.uint64)
    aligned = -memory.ctypes.data // 8 % WORDS
    bits = memory[aligned : aligned + program.slots * WORDS].reshape(-1, WORDS)
    slots, totals = program.last[sweep.counted], np.zeros(len(sweep.counted), np.int32)
    for sources, bit in blocks:
        bits.fill(0)
        bits[sources, bit >> 6] = np.uint64(1) << (bit & 63).astype(np.uint64)
        begin = min(program.first[sources].min(), len(program.operations))
        _run(program.operations[begin:], bits, slots, totals)
    return totals
