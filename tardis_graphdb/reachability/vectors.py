"""Operations on whole slots of bits, spelt in LLVM's vectors: the compiler cannot prove them safe by itself.

The cache of compiled kernels does not watch this file. After changing it, touch :mod:`.blocks`.
"""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from llvmlite import ir
from numba import types
from numba.core.base import BaseContext
from numba.core.typing import Signature
from numba.extending import intrinsic

WORDS = 8
"""A slot is one cache line, and one instruction wide with AVX-512."""
PLANES = 4
"""Slots are added up ``2 ** PLANES`` at a time."""

_WORD = ir.IntType(64)
_SLOT = ir.VectorType(_WORD, WORDS)
_Typed: TypeAlias = tuple[Signature, Callable[..., ir.Value]]


class _Call:
    """The arguments of an intrinsic while its code is written. The first is the array of slots."""

    def __init__(
        self, context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Sequence[ir.Value]
    ) -> None:
        self.context, self.builder, self.types, self.values = context, builder, signature.args, values

    def data(self, index: int) -> ir.Value:
        return self.context.make_array(self.types[index])(self.context, self.builder, self.values[index]).data

    def number(self, index: int) -> ir.Value:
        return self.context.cast(self.builder, self.values[index], self.types[index], types.int64)

    def row(self, array: int, at: ir.Value) -> ir.Value:
        return self.builder.gep(self.builder.bitcast(self.data(array), _SLOT.as_pointer()), [at])

    def slot(self, index: int) -> ir.Value:
        return self.row(0, self.number(index))

    def load(self, address: ir.Value) -> ir.Value:
        return self.builder.load(address, align=8)

    def store(self, value: ir.Value, address: ir.Value) -> None:
        self.builder.store(value, address, align=8)

    def llvm(self, name: str, returns: ir.Type, *values: ir.Value) -> ir.Value:
        kind = ir.FunctionType(returns, [value.type for value in values])
        return self.builder.call(self.builder.module.declare_intrinsic(name, (), kind), values)

    def tally(self, words: ir.Value, lanes: int) -> None:
        """Add bit ``k`` of each byte to that byte of row ``k`` of the array ``lanes``."""
        for k in range(8):
            ones = self.builder.lshr(words, _SLOT([k] * WORDS))
            ones, lane = (
                self.builder.and_(ones, _SLOT([0x0101010101010101] * WORDS)),
                self.row(lanes, _WORD(k)),
            )
            self.store(self.builder.add(self.load(lane), ones), lane)


def _instruction(typing: Callable[..., _Typed]) -> Callable[..., int]:
    """Kernels call the result without the first parameter."""
    made: Callable[..., int] = intrinsic(typing)
    return made


def _typed(signature: Signature, write: Callable[[_Call, ir.IRBuilder], ir.Value | None]) -> _Typed:
    def generate(
        context: BaseContext, builder: ir.IRBuilder, own: Signature, values: Sequence[ir.Value]
    ) -> ir.Value:
        value = write(_Call(context, builder, own, values), builder)
        return context.get_dummy_value() if own.return_type == types.void else value

    return signature, generate


@_instruction
def unite(
    typing: object, bits: types.Type, a: types.Type, b: types.Type, c: types.Type, d: types.Type
) -> _Typed:
    """Slots a and b become c | d."""

    def write(call: _Call, builder: ir.IRBuilder) -> None:
        union = builder.or_(call.load(call.slot(3)), call.load(call.slot(4)))
        call.store(union, call.slot(1))
        call.store(union, call.slot(2))

    return _typed(types.void(bits, a, b, c, d), write)


@_instruction
def unite_within(
    typing: object, bits: types.Type, a: types.Type, b: types.Type, c: types.Type, d: types.Type
) -> _Typed:
    """Slot a becomes b | (c & d). Returns whether that changed it."""

    def write(call: _Call, builder: ir.IRBuilder) -> ir.Value:
        before, held, offered, gate = (call.load(call.slot(index)) for index in range(1, 5))
        union = builder.or_(held, builder.and_(offered, gate))
        call.store(union, call.slot(1))
        differs = builder.bitcast(builder.icmp_unsigned("!=", before, union), ir.IntType(WORDS))
        return builder.icmp_unsigned("!=", differs, ir.IntType(WORDS)(0))

    return _typed(types.boolean(bits, a, b, c, d), write)


@_instruction
def tally(typing: object, bits: types.Type, slot: types.Type, lanes: types.Type) -> _Typed:
    """Add bit ``k`` of each byte of a slot to that byte of ``lanes[k]``."""
    return _typed(types.void(bits, slot, lanes), lambda call, _: call.tally(call.load(call.slot(1)), 2))


@_instruction
def add_up(
    typing: object, bits: types.Type, slots: types.Type, at: types.Type, planes: types.Type, lanes: types.Type
) -> _Typed:
    """Add the ``slots`` from ``at`` on to a binary counter for each bit, and :func:`tally` what that carries out.

    ``planes[k]`` holds digit ``k`` of every counter. This is Harley and Seal's tree of carry-save adders.
    """

    def write(call: _Call, builder: ir.IRBuilder) -> None:
        places = (
            builder.gep(call.data(1), [builder.add(call.number(2), _WORD(i))]) for i in range(2**PLANES)
        )
        digits = [call.load(call.row(3, _WORD(k))) for k in range(PLANES)]

        def carry(k: int) -> ir.Value:
            if k < 0:
                return call.load(call.row(0, builder.load(next(places))))
            one, other = carry(k - 1), carry(k - 1)
            either = builder.xor(one, other)
            carried = builder.or_(builder.and_(one, other), builder.and_(either, digits[k]))
            digits[k] = builder.xor(either, digits[k])
            return carried

        call.tally(carry(PLANES - 1), 4)
        for k, digit in enumerate(digits):
            call.store(digit, call.row(3, _WORD(k)))

    return _typed(types.void(bits, slots, at, planes, lanes), write)


@_instruction
def fetch(typing: object, bits: types.Type, slot: types.Type) -> _Typed:
    """Start to bring a slot into the cache."""
    for_writing, keep_close, data = map(ir.IntType(32), (1, 3, 1))
    return _typed(
        types.void(bits, slot),
        lambda call, _: call.llvm(
            "llvm.prefetch.p0", ir.VoidType(), call.slot(1), for_writing, keep_close, data
        ),
    )


@_instruction
def ones(typing: object, bits: types.Type, slot: types.Type) -> _Typed:
    """How many bits of a slot are set."""

    def write(call: _Call, builder: ir.IRBuilder) -> ir.Value:
        each = call.llvm(f"llvm.ctpop.v{WORDS}i64", _SLOT, call.load(call.slot(1)))
        return call.llvm(f"llvm.vector.reduce.add.v{WORDS}i64", _WORD, each)

    return _typed(types.int64(bits, slot), write)


@_instruction
def lowest(typing: object, word: types.Type) -> _Typed:
    """The place of a word's lowest set bit."""
    return _typed(types.int64(word), lambda call, builder: builder.cttz(call.values[0], ir.IntType(1)(1)))
