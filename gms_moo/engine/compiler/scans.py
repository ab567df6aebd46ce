"""Loops over a flat array, at the width of the processor's vectors. LLVM would take a sum or a minimum one by one."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from gms_moo.engine.arrays import Floats
from gms_moo.engine.compiler.jit import step
from gms_moo.engine.compiler.lanes import WIDTH, address_of, shuffled

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_STRIDES = (1, 2, 4)


@step
def copy_into(target: NDArray[Any], source: NDArray[Any]) -> None:
    """`target[: len(source)] = source`, for which Numba would allocate."""
    for index in range(len(source)):
        target[index] = source[index]


@step
def accumulate(values: Floats) -> None:
    """Replace each value by the sum of those up to it."""
    total, whole = 0.0, len(values) - len(values) % WIDTH
    for at in range(0, whole, WIDTH):
        total += _accumulate_eight(values, at, total)
    for at in range(whole, len(values)):
        total += values[at]
        values[at] = total


@step
def least_of(values: Floats) -> float:
    """The minimum of at least one value."""
    least, whole = values[0], len(values) - len(values) % WIDTH
    for at in range(0, whole, WIDTH):
        least = min(least, _least_of_eight(values, at))
    for at in range(whole, len(values)):
        least = min(least, values[at])
    return least


@intrinsic
def _accumulate_eight(_: Any, values: Any, at: Any, before: Any) -> Any:
    """Store their running sums plus `before`, and return their own sum."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = address_of(context, builder, values, *arguments[:2])
        sums = builder.load(address, align=8, typ=_VECTOR)
        for stride in _STRIDES:
            earlier = [lane - stride if lane >= stride else WIDTH for lane in range(WIDTH)]
            sums = builder.fadd(sums, shuffled(builder, sums, earlier))
        first = builder.insert_element(ir.Constant(_VECTOR, None), arguments[2], ir.IntType(32)(0))
        builder.store(builder.fadd(sums, shuffled(builder, first, [0] * WIDTH)), address, align=8)
        return builder.extract_element(sums, ir.IntType(32)(WIDTH - 1))

    return (types.float64(values, types.intp, types.float64), generate) if values.layout == "C" else None


@intrinsic
def _least_of_eight(_: Any, values: Any, at: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        least = builder.load(address_of(context, builder, values, *arguments), align=8, typ=_VECTOR)
        for stride in reversed(_STRIDES):
            other = shuffled(builder, least, [lane ^ stride for lane in range(WIDTH)])
            least = builder.select(builder.fcmp_ordered("<", other, least), other, least)
        return builder.extract_element(least, ir.IntType(32)(0))

    return (types.float64(values, types.intp), generate) if values.layout == "C" else None
