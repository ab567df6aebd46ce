from typing import NamedTuple

import numpy as np

from gms_moo.engine.compiler.jit import kernel, step
from gms_moo.engine.compiler.references import by_reference


@by_reference
class Inner(NamedTuple):
    table: np.ndarray
    is_doubled: bool


@by_reference
class Outer(NamedTuple):
    count: int
    inner: Inner | None
    out: np.ndarray


@step
def corner(inner):
    if inner is None:
        return -1.0
    return inner.table[-1, -1] * (2 if inner.is_doubled else 1)


@kernel
def fill(outer):
    for index in range(outer.count):
        outer.out[index] = index + corner(outer.inner)


def test_a_kernel_reads_each_calls_own_fields_through_nested_references():
    out = np.zeros(3)
    fill(Outer(3, Inner(np.array([[1.0, 2.0], [3.0, 4.0]]), is_doubled=True), out))
    assert out.tolist() == [8, 9, 10]
    fill(Outer(2, Inner(np.array([[5.0]]), is_doubled=False), out))
    assert out.tolist() == [5, 6, 10]
    fill(Outer(1, None, out))
    assert out.tolist() == [-1, 6, 10]
