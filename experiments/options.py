"""The settings of one run."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from gms_moo.case import Case
from gms_moo.case.log import suggestion
from gms_moo.errors import InputError
from gms_moo.problems.objectives import choose_objectives, split_names

ALGORITHMS = ("sms-emoa", "nsga2", "nsga3", "ga")
DEFAULT_SECONDS = 60.0
_BUDGET = ("time", "generations")


class Options(BaseModel):
    """All that decides a run's result, besides the case. The number of cores is not among it."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    objectives: tuple[str, ...] = ()  # the case's, until `for_case` fills them in
    algorithm: str = ALGORITHMS[0]
    seed: int = Field(1, ge=0)
    time: float | None = Field(None, gt=0)
    generations: int | None = Field(None, ge=1)
    max_plans: int = Field(300, ge=1, le=10_000)
    population: int | None = Field(None, ge=2, le=10_000)
    offspring: int | None = Field(None, ge=1, le=10_000)
    sweeps: int | None = Field(None, ge=0, le=100_000)

    @field_validator("objectives", mode="before")
    @classmethod
    def _as_names(cls, names: Any) -> Any:
        return split_names(names) if isinstance(names, str) else names

    @classmethod
    def given(cls, **values: Any) -> Self:
        """Options as a caller gives them. Those that are None take their defaults."""
        try:
            options = cls(**{name: value for name, value in values.items() if value is not None})
        except ValidationError as error:
            findings = (f"{each['loc'][0]} = {each['input']!r}: {each['msg']}." for each in error.errors())
            raise InputError(*findings) from None
        if options.algorithm not in ALGORITHMS:
            hint = suggestion(options.algorithm, ALGORITHMS)
            raise InputError(f"Unknown algorithm '{options.algorithm}'.{hint} Choose among {', '.join(ALGORITHMS)}.")
        if options.time is not None and options.generations is not None:
            raise InputError("Both time and generations are given. Give one: only generations repeats exactly.")
        return options

    def continuing(self, stored: Mapping[str, Any]) -> Self:
        """A stored run's options, with those that the caller gave in their place."""
        given = self.model_dump(exclude_unset=True)
        if given.keys() & _BUDGET:
            given = dict.fromkeys(_BUDGET) | given
        return self.given(**{**stored, **given})

    def for_case(self, case: Case) -> Self:
        """The options with their objectives checked against a case, or taken from it."""
        names = self.objectives if "objectives" in self.model_fields_set else None
        objectives = tuple(metric.objective for metric in choose_objectives(case, names))
        if self.algorithm == "ga" and len(objectives) > 1:
            raise InputError("The algorithm 'ga' takes one objective. Name one, as in --objectives cost.")
        return self.model_copy(update={"objectives": objectives})

    @property
    def seconds(self) -> float | None:
        """The time allowed, or None where generations are counted."""
        return None if self.generations else self.time or DEFAULT_SECONDS
