"""Eight complex numbers as one value, so that kernels read like their formulas and still compile to SIMD code.

In memory a chunk of lanes is 16 reals on an array's last axis: eight real parts, then eight imaginary parts. LLVM maps
the vectors to whatever registers the processor has. Its own vectoriser does not take loops this short.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model
from numpy.typing import DTypeLike, NDArray

WIDTH = 8
_FLAGS = ("contract", "reassoc", "nsz")


def pack(values: NDArray[Any], dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """Turn a last axis of complex numbers, a multiple of eight long, into the two axes (chunk, 16)."""
    chunks = values.reshape(*values.shape[:-1], values.shape[-1] // WIDTH, WIDTH)
    packed = empty(*chunks.shape[:-1], dtype=dtype)
    packed[..., :WIDTH], packed[..., WIDTH:] = chunks.real, chunks.imag
    return packed


def unpack(chunks: NDArray[Any]) -> NDArray[Any]:
    """The reverse of `pack`."""
    values = chunks[..., :WIDTH] + 1j * chunks[..., WIDTH:]
    return values.reshape(*chunks.shape[:-2], chunks.shape[-2] * WIDTH)


def aligned(chunks: NDArray[Any], dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """A copy of chunks that kernels can read."""
    copy = empty(*chunks.shape[:-1], dtype=dtype)
    copy[...] = chunks
    return copy


def empty(*shape: int, dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """An array of chunks that starts on a cache line, so that no load straddles two."""
    size = math.prod(shape) * 2 * WIDTH * np.dtype(dtype).itemsize
    raw = np.zeros(size + 64, np.uint8)
    offset = -raw.ctypes.data % 64
    return raw[offset : offset + size].view(dtype).reshape(*shape, 2 * WIDTH)


class Lanes(types.Type):
    """The Numba type of a chunk held in registers."""

    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(name=f"Lanes({dtype})")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        vector = ir.VectorType(manager.lookup(lanes.dtype).get_value_type(), WIDTH)
        super().__init__(manager, lanes, ir.LiteralStructType([vector, vector]))


def _parts(builder: Any, value: Any) -> tuple[Any, Any]:
    return builder.extract_value(value, 0), builder.extract_value(value, 1)


def address_of(context: Any, builder: Any, array_type: Any, array: Any, offset: Any) -> Any:
    """A pointer, without a pointee's type, to the number so many places into an array."""
    data = context.make_array(array_type)(context, builder, array).data
    # llvmlite would drop a cast as idle; LLVM drops this selection.
    opaque = builder.select(cgutils.false_bit, ir.Constant(ir.PointerType(), None), data)
    return builder.gep(opaque, [offset], source_etype=context.get_value_type(array_type.dtype))


def shuffled(builder: Any, vector: Any, lanes: list[int]) -> Any:
    """These lanes of a vector; `WIDTH` stands for zero."""
    order = ir.Constant(ir.VectorType(ir.IntType(32), WIDTH), lanes)
    return builder.shuffle_vector(vector, ir.Constant(vector.type, None), order)


def _addresses(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    """Pointers to the real and the imaginary half of the chunk `array[index]`."""
    array_type, index_type = signature.args[:2]
    array = context.make_array(array_type)(context, builder, arguments[0])
    if array_type.ndim == 1:
        first = context.cast(builder, arguments[1], index_type, types.intp)
    else:
        given = zip(cgutils.unpack_tuple(builder, arguments[1]), index_type, strict=True)
        chunk, *rest = (context.cast(builder, value, kind, types.intp) for value, kind in given)
        for length, position in zip(cgutils.unpack_tuple(builder, array.shape)[1:-1], rest, strict=True):
            chunk = builder.add(builder.mul(chunk, length), position)
        first = builder.mul(chunk, chunk.type(2 * WIDTH))
    halves = (first, builder.add(first, first.type(WIDTH)))
    return [address_of(context, builder, array_type, arguments[0], half) for half in halves]


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """The chunk `array[index]` of a C-contiguous array. Of a flat array, the 16 numbers from `index` on."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = ir.VectorType(context.get_value_type(array.dtype), WIDTH)
        addresses = _addresses(context, builder, signature, arguments)
        halves = [builder.load(address, align=4, typ=vector) for address in addresses]
        return cgutils.make_anonymous_struct(builder, halves)

    return (Lanes(array.dtype)(array, index), generate) if array.layout == "C" else None


@intrinsic
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    """`array[index] = value`, rounding to single precision if the array is."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = ir.VectorType(context.get_value_type(array.dtype), WIDTH)
        addresses = _addresses(context, builder, signature, arguments)
        for address, half in zip(addresses, _parts(builder, arguments[2]), strict=True):
            builder.store(half if half.type == vector else builder.fptrunc(half, vector), address, align=4)
        return context.get_dummy_value()

    return (types.none(array, index, value), generate) if array.layout == "C" else None


@intrinsic
def single(_: Any, value: Any) -> Any:
    """A chunk rounded to single precision."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = ir.VectorType(ir.FloatType(), WIDTH)
        return cgutils.make_anonymous_struct(
            builder, [builder.fptrunc(half, vector) for half in _parts(builder, arguments[0])]
        )

    return Lanes(types.float32)(value), generate


@intrinsic
def zero(_: Any, like: Any) -> Any:
    """A chunk of zeros in the precision of the array `like`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return ir.Constant(context.get_value_type(signature.return_type), None)

    return Lanes(like.dtype)(like), generate


@intrinsic
def real_sum(_: Any, value: Any) -> Any:
    """The sum of the eight real parts."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        real = builder.extract_value(arguments[0], 0)
        for shift in (4, 2, 1):
            real = builder.fadd(real, shuffled(builder, real, [lane ^ shift for lane in range(WIDTH)]))
        return builder.extract_element(real, ir.IntType(32)(0))

    return value.dtype(value), generate


def _sum(builder: Any, a: Any, b: Any, c: Any, d: Any) -> list[Any]:
    return [builder.fadd(a, c, flags=_FLAGS), builder.fadd(b, d, flags=_FLAGS)]


def _difference(builder: Any, a: Any, b: Any, c: Any, d: Any) -> list[Any]:
    return [builder.fsub(a, c, flags=_FLAGS), builder.fsub(b, d, flags=_FLAGS)]


def _product(builder: Any, a: Any, b: Any, c: Any, d: Any) -> list[Any]:
    ac, bd, ad, bc = (builder.fmul(x, y, flags=_FLAGS) for x, y in ((a, c), (b, d), (a, d), (b, c)))
    return [builder.fsub(ac, bd, flags=_FLAGS), builder.fadd(ad, bc, flags=_FLAGS)]


def _define(symbol: Callable[..., Any], formula: Callable[..., list[Any]]) -> None:
    """Give `(a + bi) symbol (c + di)` its meaning for two chunks."""

    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            halves = formula(builder, *_parts(builder, arguments[0]), *_parts(builder, arguments[1]))
            return cgutils.make_anonymous_struct(builder, halves)

        return left(left, right), generate

    def implementation(left: Any, right: Any) -> Any:
        return apply(left, right)

    @overload(symbol)
    def _choose(left: Any, right: Any) -> Any:
        return implementation if isinstance(left, Lanes) and left == right else None


_define(operator.add, _sum)
_define(operator.sub, _difference)
_define(operator.mul, _product)


@intrinsic
def scaled(_: Any, value: Any, factor: Any) -> Any:
    """A chunk times a real number."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        real, imaginary = _parts(builder, arguments[0])
        number = context.cast(builder, arguments[1], factor, value.dtype)
        first = builder.insert_element(ir.Constant(real.type, None), number, ir.IntType(32)(0))
        spread = shuffled(builder, first, [0] * WIDTH)
        halves = [builder.fmul(half, spread, flags=_FLAGS) for half in (real, imaginary)]
        return cgutils.make_anonymous_struct(builder, halves)

    return value(value, factor), generate
