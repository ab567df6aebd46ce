"""Duplicate elimination in linear time."""

import numpy as np
from pymoo.core.duplicate import DuplicateElimination
from pymoo.core.population import Population

from gms_moo.engine.arrays import Flags


class ScheduleDuplicates(DuplicateElimination):
    """Drops equal schedules by hashing their bytes; pymoo's default compares every pair."""

    def _do(self, pop: Population, other: Population | None, is_duplicate: Flags) -> Flags:
        seen = set(_keys(other)) if other is not None else set()
        for index, key in enumerate(_keys(pop)):
            is_duplicate[index] = key in seen
            seen.add(key)
        return is_duplicate


def _keys(pop: Population) -> list[bytes]:
    return [np.rint(individual.X).astype(np.int64).tobytes() for individual in pop]
