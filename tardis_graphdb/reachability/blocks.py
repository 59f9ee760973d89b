"""Sweep a block of sources at once, with one bit for each."""

from typing import Any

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
def _or_within(typing: Any, bits: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    """Slot a becomes b | (c & d). Returns whether that changed it."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        slots = [_slot(context, builder, signature, arguments, index) for index in range(1, 5)]
        a, b, c, d = (builder.load(slot, align=8) for slot in slots)
        union = builder.or_(b, builder.and_(c, d))
        builder.store(union, slots[0], align=8)
        differs = builder.bitcast(builder.icmp_unsigned("!=", a, union), ir.IntType(WORDS))
        return builder.icmp_unsigned("!=", differs, ir.IntType(WORDS)(0))

    return types.boolean(bits, a, b, c, d), generate


@intrinsic
def _tally(typing: Any, bits: Any, slot: Any, lanes: Any) -> Any:
    """Add bit ``k`` of each byte of a slot to that byte of ``lanes[k]``."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        words = builder.load(_slot(context, builder, signature, arguments, 1), align=8)
        data = context.make_array(signature.args[2])(context, builder, arguments[2]).data
        for k in range(8):
            lane = builder.gep(builder.bitcast(data, _SLOT.as_pointer()), [ir.IntType(64)(k)])
            ones = builder.and_(builder.lshr(words, _SLOT([k] * WORDS)), _SLOT([0x0101010101010101] * WORDS))
            builder.store(builder.add(builder.load(lane, align=8), ones), lane, align=8)
        return context.get_dummy_value()

    return types.void(bits, slot, lanes), generate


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


@intrinsic
def _lowest(typing: Any, word: Any) -> Any:
    """The place of a word's lowest set bit."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(1))

    return types.int64(word), generate


@kernel
def _run(operations: np.ndarray, bits: np.ndarray) -> None:
    for i in range(len(operations)):
        if i + _AHEAD < len(operations):
            _fetch(bits, operations[i + _AHEAD, 2])  # type: ignore
            _fetch(bits, operations[i + _AHEAD, 3])
        _or(bits, operations[i, 0], operations[i, 1], operations[i, 2], operations[i, 3])  # type: ignore


@kernel
def _run_masked(operations: np.ndarray, loops: np.ndarray, begin: int, bits: np.ndarray) -> None:
    for loop in range(len(loops) + 1):
        if loop < len(loops) and loops[loop, 0] < begin:
            continue
        for i in range(begin, loops[loop, 1] if loop < len(loops) else len(operations)):
            if i + _AHEAD < len(operations):
                _fetch(bits, operations[i + _AHEAD, 1])  # type: ignore
                _fetch(bits, operations[i + _AHEAD, 2])
            _or_within(bits, operations[i, 0], operations[i, 1], operations[i, 2], operations[i, 3])  # type: ignore
        changed = loop < len(loops)
        while changed:
            changed, begin = False, loops[loop, 1]
            for i in range(loops[loop, 0], begin):
                changed |= _or_within(
                    bits, operations[i, 0], operations[i, 1], operations[i, 2], operations[i, 3]
                )  # type: ignore


@kernel
def count_bits(bits: np.ndarray, slots: np.ndarray, totals: np.ndarray) -> None:
    """Add to ``totals`` how many bits each of the ``slots`` has."""
    for i in range(len(slots)):
        totals[i] += _ones(bits, slots[i])  # type: ignore


@kernel
def count_slots(
    bits: np.ndarray, slots: np.ndarray, groups: np.ndarray, ends: np.ndarray, totals: np.ndarray
) -> None:
    """For each bit, how many slots of a group have it.

    Group ``g`` has ``slots[groups[g]:groups[g + 1]]``, and its first bits go to ``totals[ends[g]:ends[g + 1]]``.
    """
    lanes = np.zeros((8, WORDS), np.uint64)
    for group in range(len(groups) - 1):
        for first in range(groups[group], groups[group + 1], 255):
            for i in range(first, min(first + 255, groups[group + 1])):
                _tally(bits, slots[i], lanes)  # type: ignore
            for bit in range(ends[group + 1] - ends[group]):
                totals[ends[group] + bit] += np.int64(lanes[bit & 7, bit >> 6] >> np.uint64(bit & 56)) & 255
            lanes[:] = 0


@kernel
def list_slots(bits: np.ndarray, slots: np.ndarray, cursors: np.ndarray, items: np.ndarray) -> None:
    """Write the index of each slot to ``items``, at the cursor of each bit that it has, unless that is -1."""
    wanted = np.zeros(WORDS, np.uint64)
    for bit in np.flatnonzero(cursors >= 0):
        wanted[bit >> 6] |= np.uint64(1) << np.uint64(bit & 63)
    for i in range(len(slots)):
        for word in range(WORDS):
            left = bits[slots[i], word] & wanted[word]
            while left:
                bit = 64 * word + _lowest(left)  # type: ignore
                items[cursors[bit]] = i
                cursors[bit] += 1
                left &= left - np.uint64(1)


def new_bits(program: Program) -> np.ndarray:
    """Room for a program's slots, each on a cache line."""
    memory = np.empty((program.slots + 1) * WORDS, np.uint64)
    aligned = -memory.ctypes.data // 8 % WORDS
    return memory[aligned : aligned + program.slots * WORDS].reshape(-1, WORDS)


def sweep_block(program: Program, bits: np.ndarray, carriers: np.ndarray, bit: np.ndarray) -> None:
    """Leave in slot ``program.last[v]`` the bits of those that reach ``v``. Each bit has one strain."""
    n = len(program.last)
    nodes, place, value = carriers % n, bit >> 6, np.uint64(1) << (bit & 63).astype(np.uint64)
    begin = min(int(program.first[nodes].min()), len(program.operations))
    bits.fill(0)
    np.bitwise_or.at(bits, (nodes, place), value)
    if program.masks is None:
        _run(program.operations[begin:], bits)
        return
    strain = np.zeros(BITS, np.int64)
    strain[bit] = carriers // n
    masks = np.packbits(program.masks[:, strain], axis=1, bitorder="little")
    bits[2 * n + 1 : 2 * n + 1 + len(masks)] = np.ascontiguousarray(masks).view(np.uint64)
    bits[n + nodes] = bits[nodes]
    _run_masked(program.operations, program.loops, begin, bits)
