"""The user's own code in a run. A run folder names it and fingerprints it, but never holds it."""

import hashlib
import inspect
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm

from gms_moo.case import Case
from gms_moo.problems.objectives import rounded, total_price
from gms_moo.problems.own import Constraint, Objective

_PROBES = 4  # schedules on which a function is fingerprinted
_DEPTH = 4  # of an algorithm's attributes, in its fingerprint
_NO_SETTINGS = ("output", "display", "callback", "termination", "evaluator", "seed", "verbose", "save_history")


@dataclass(frozen=True)
class Penalised:
    """Marks a pymoo algorithm that takes no constraints, so that it is given a `PenalisedProblem`."""

    algorithm: Algorithm


@dataclass(frozen=True)
class OwnParts:
    """Objectives, constraints and an algorithm, any of which may be missing."""

    objectives: tuple[Objective, ...] = ()
    constraints: tuple[Constraint, ...] = ()
    algorithm: Algorithm | Penalised | None = None

    @property
    def algorithm_name(self) -> str:
        """That of its class."""
        return type(self.algorithm.algorithm if isinstance(self.algorithm, Penalised) else self.algorithm).__name__

    def describe(self, case: Case) -> dict[str, str]:
        """A fingerprint for each part, by its kind and name. That of a function is of what it returns."""
        first, last, _, _ = case.windows
        starts = np.random.default_rng(0).integers(first, last + 1, (_PROBES, len(first)))
        described = {}
        for part in (*self.objectives, *self.constraints):
            prices = part.prices(case) if isinstance(part, Objective) else None
            values = part(starts) if prices is None else np.r_[total_price(prices, starts), prices.sum(axis=1)]
            described[f"{part.kind} {part.name!r}"] = _hash(repr(rounded(values).tolist()))
        if self.algorithm is not None:
            described[f"algorithm {self.algorithm_name}"] = _hash("\n".join(_settings(self.algorithm, _DEPTH)))
        return described


def own_changes(before: Mapping[str, str], now: Mapping[str, str]) -> Iterator[str]:
    """How two descriptions differ."""
    for part in dict.fromkeys([*before, *now]):
        if part not in now:
            yield f"the {part} is missing"
        elif part not in before:
            yield f"it had no {part}"
        elif before[part] != now[part]:
            yield f"the {part} has changed"


def _settings(value: Any, depth: int) -> Iterator[str]:
    """An object's class and attributes, and its source where it is the user's."""
    if value is None or isinstance(value, str | int | float | np.number):
        yield repr(value)
    elif isinstance(value, np.ndarray) and value.dtype != object:
        yield _hash(repr(value.tolist()))
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _settings(item, depth)
    else:
        code = value if inspect.isfunction(value) else type(value)
        yield code.__qualname__
        if str(code.__module__).partition(".")[0] not in ("pymoo", "gms_moo", "numpy", "builtins"):
            with suppress(OSError, TypeError):  # typed at a prompt
                yield inspect.getsource(code)
        for name, attribute in sorted(getattr(value, "__dict__", {}).items()):
            if depth and name not in _NO_SETTINGS and not name.startswith("_"):
                yield name
                yield from _settings(attribute, depth - 1)


def _hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]
