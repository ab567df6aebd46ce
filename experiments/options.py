"""The settings of one run."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from gms_moo.case import Case
from gms_moo.case.log import suggestion
from gms_moo.errors import InputError
from gms_moo.problems.objectives import choose_objectives

ALGORITHMS = ("sms-emoa", "nsga2", "nsga3", "ga")
DEFAULT_SECONDS = 60.0


class Options(BaseModel):
    """All that decides a run's result, besides the case. The number of cores is not among it."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    objectives: tuple[str, ...]
    algorithm: str = ALGORITHMS[0]
    seed: int = Field(1, ge=0)
    time: float | None = Field(None, gt=0)
    generations: int | None = Field(None, ge=1)
    max_plans: int = Field(300, ge=1, le=10_000)
    population: int | None = Field(None, ge=2, le=10_000)
    offspring: int | None = Field(None, ge=1, le=10_000)
    sweeps: int | None = Field(None, ge=0, le=100_000)

    @classmethod
    def of(cls, case: Case, given: Mapping[str, Any]) -> Self:
        """Validate options against a case. Those that are None take their defaults."""
        chosen = {name: value for name, value in given.items() if value is not None}
        chosen["objectives"] = [metric.objective for metric in choose_objectives(case, chosen.get("objectives"))]
        try:
            options = cls(**chosen)
        except ValidationError as error:
            raise InputError(
                *(f"{each['loc'][0]} = {each['input']!r}: {each['msg']}." for each in error.errors())
            ) from None
        if options.algorithm not in ALGORITHMS:
            hint = suggestion(options.algorithm, ALGORITHMS)
            raise InputError(f"Unknown algorithm '{options.algorithm}'.{hint} Choose among {', '.join(ALGORITHMS)}.")
        if options.algorithm == "ga" and len(options.objectives) > 1:
            raise InputError("The algorithm 'ga' takes one objective. Name one, as in --objectives cost.")
        if options.time is not None and options.generations is not None:
            raise InputError("Both time and generations are given. Give one: only generations repeats exactly.")
        return options

    @property
    def seconds(self) -> float | None:
        """The time allowed, or None where generations are counted."""
        return None if self.generations else self.time or DEFAULT_SECONDS
