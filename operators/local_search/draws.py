"""Random numbers inside kernels. Each task has its own stream, so results do not depend on which thread runs it."""

import zlib

import numpy as np
from numpy.typing import NDArray

from gms_moo.engine.arrays import Floats, Ints
from gms_moo.engine.compiler.jit import step
from gms_moo.engine.compiler.scans import accumulate, least_of

Stream = NDArray[np.uint64]  # its first element is the state of a SplitMix64 generator

_SPACING = 16  # elements between states: threads that write to one cache line take it from each other at every draw


def new_streams(random: np.random.Generator, count: int) -> Stream:
    """One stream for each of `count` tasks."""
    return np.pad(random.integers(0, 2**64, (count, 1), np.uint64), ((0, 0), (0, _SPACING - 1)))


@step
def uniform(stream: Stream) -> float:
    """A number in [0, 1)."""
    stream[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = stream[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@step
def below(stream: Stream, count: int) -> int:
    """A whole number in [0, count)."""
    return int(uniform(stream) * count)


@step
def boltzmann(stream: Stream, prices: Floats, current: int, temperature: float, scratch: Floats) -> int:
    """An index drawn with weight `exp(-price / temperature)`; at zero the cheapest, staying put on a tie."""
    least = least_of(prices)
    if temperature <= 0:
        if prices[current] > least:
            for index in range(len(prices)):
                if prices[index] == least:
                    return index
        return current
    weights, coldness = scratch[: len(prices)], 1 / temperature
    for index in range(len(prices)):
        # (1 - x/16)^16 is close enough to exp(-x), is zero past 16, and vectorises.
        weight = max(1 - (prices[index] - least) * (coldness / 16), 0.0)
        weight *= weight
        weight *= weight
        weight *= weight
        weights[index] = weight * weight
    accumulate(weights)
    drawn, first, count = weights[-1] * uniform(stream), 0, len(weights)
    while count > 1:
        half = count >> 1
        first += half if weights[first + half - 1] <= drawn else 0
        count -= half
    return first if prices[first] < np.inf else current


def own_generator(given: np.random.Generator | None, starts: Ints) -> np.random.Generator:
    """pymoo's generator or, where it passes none (to an operator's own `repair=`), one seeded by the schedules."""
    return given if given is not None else np.random.default_rng(zlib.crc32(starts.tobytes()))
