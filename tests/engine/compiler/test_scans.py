import numpy as np
import pytest

from gms_moo.engine.compiler.jit import kernel
from gms_moo.engine.compiler.scans import accumulate, least_of


@kernel
def scan(values):
    least = least_of(values)
    accumulate(values)
    return least


@pytest.mark.parametrize("length", [1, 7, 8, 9, 16, 29])
def test_sums_and_minima_hold_wherever_the_vectors_end(length):
    for place in range(length):
        values = np.arange(1.0, length + 2)
        values[place], values[-1] = -1, -2
        expected = [*np.cumsum(values[:-1]), -2]
        assert scan(values[:-1]) == -1
        assert values.tolist() == expected
