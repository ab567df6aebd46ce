"""The settings of a case: what `case.toml` says about the system, as opposed to how its files are read."""

import unicodedata
from collections.abc import Mapping
from copy import deepcopy
from datetime import date
from typing import Annotated, Any, Literal, Self, TypeVar, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    field_validator,
    model_validator,
)

from gms_moo.case.log import quoted, suggestion
from gms_moo.case.sizes import MAX_NUMBER, MAX_TOTAL_CAPACITY_MW
from gms_moo.case.table import as_text
from gms_moo.errors import InputError

FORMAT = 1
OBJECTIVE_NAMES = ("reserve", "cost", "lole", "co2", "worst_lole", "eens", "reserve_sq", "shift")


def _no_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("give a number, not true or false")
    return value


Text = Annotated[str, AfterValidator(lambda text: unicodedata.normalize("NFC", text).strip())]
Number = Annotated[float, BeforeValidator(_no_boolean)]
Amount = Annotated[Number, Field(ge=0, le=MAX_NUMBER)]
Capacity = Annotated[Number, Field(ge=0, le=MAX_TOTAL_CAPACITY_MW)]
Fraction = Annotated[Number, Field(ge=0, le=1)]


class Section(BaseModel):
    """A table of `case.toml`."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        populate_by_name=True,
        coerce_numbers_to_str=True,
        defer_build=True,
    )


class Reserve(Section):
    minimum_pct: Annotated[Number, Field(ge=-100, le=MAX_NUMBER)] | None = None


class Renewable(Section):
    capacity_mw: Capacity = 0.0


class Hydro(Section):
    capacity_mw: Capacity = 0.0
    capacity_factor: Fraction | None = None


class Pumped(Hydro):
    efficiency: Annotated[Number, Field(gt=0, le=1)] = 0.75


class Cost(Section):
    no_load: Literal["running", "paper"] = "running"
    unserved_per_mwh: Amount = 0.0


class Uncertainty(Section):
    # The lowest of the seven steps is three deviations down, and must leave some load.
    load_sigma_pct: Annotated[Number, Field(ge=0, le=33)] = 0.0


class Limit(Section):
    """A daily cap on the units, MW or crew on maintenance among the units that `where` chooses."""

    name: Annotated[str, AfterValidator(as_text)] = ""
    where: dict[str, tuple[str, ...]] = {}
    per: Text | None = None
    max_units: Annotated[int, BeforeValidator(_no_boolean), Field(ge=0, le=10**9)] | None = None
    max_mw: Amount | None = None
    max_crew: Amount | None = None
    first_day: date | None = Field(default=None, alias="from")
    last_day: date | None = Field(default=None, alias="to")

    @field_validator("where", mode="before")
    @classmethod
    def _values_as_lists(cls, where: Any) -> Any:
        if not isinstance(where, Mapping):
            raise ValueError('write it as where = { fuel = "nuclear" }')
        lists = {key: value if isinstance(value, list | tuple) else [value] for key, value in where.items()}
        return {key: [str(value) for value in values] for key, values in lists.items()}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.max_units is None and self.max_mw is None and self.max_crew is None:
            raise ValueError("give max_units, max_mw or max_crew")
        if self.first_day and self.last_day and self.first_day > self.last_day:
            raise ValueError(f"from ({self.first_day}) is after to ({self.last_day}); over a year's end use two limits")
        return self


class Settings(Section):
    """Everything about a case that is not a table."""

    format: Literal[1] = 1
    name: Text = "case"
    description: Text = ""
    currency: Text = ""
    period: Literal["day", "week"] = "day"
    objectives: tuple[str, ...] = OBJECTIVE_NAMES[:4]
    reserve: Reserve = Reserve()
    wind: Renewable = Renewable()
    solar: Renewable = Renewable()
    hydro: Hydro = Hydro()
    pumped: Pumped = Pumped()
    cost: Cost = Cost()
    uncertainty: Uncertainty = Uncertainty()
    limits: tuple[Limit, ...] = Field(default=(), alias="limit")

    @field_validator("objectives", mode="before")
    @classmethod
    def _split_objectives(cls, names: Any) -> Any:
        return [name.strip() for name in names.split(",")] if isinstance(names, str) else names

    @field_validator("objectives")
    @classmethod
    def _check_objectives(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        for name in names:
            if name not in OBJECTIVE_NAMES:
                choices = ", ".join(OBJECTIVE_NAMES)
                raise ValueError(f"{name!r} is no objective.{suggestion(name, OBJECTIVE_NAMES)} Choose from {choices}")
        if not names or len(set(names)) < len(names):
            raise ValueError("name at least one objective, and each only once")
        return names

    @field_validator("limits")
    @classmethod
    def _name_limits(cls, limits: tuple[Limit, ...]) -> tuple[Limit, ...]:
        return tuple(
            limit if limit.name else limit.model_copy(update={"name": f"limit {number}"})
            for number, limit in enumerate(limits, start=1)
        )

    def as_document(self) -> dict[str, Any]:
        """The settings shaped like `case.toml`, without those left at their defaults."""
        document = self.model_dump(by_alias=True, exclude_defaults=True)
        if self.pumped.capacity_mw:
            document["pumped"]["efficiency"] = self.pumped.efficiency
        return {"format": FORMAT, "name": self.name, **document}


Model = TypeVar("Model", bound=Section)


def validate(model: type[Model], document: Mapping[str, Any], source: str) -> Model:
    """Build a model, turning pydantic's complaints into findings that name the key."""
    try:
        return model.model_validate(document)
    except ValidationError as error:
        raise InputError(*(f"{source}: {_describe(model, problem)}" for problem in error.errors())) from None


def _describe(model: type[Section], problem: Mapping[str, Any]) -> str:
    path = problem["loc"]
    key = ".".join(str(part + 1 if isinstance(part, int) else part) for part in path)
    match problem["type"]:
        case "extra_forbidden":
            known = _keys_of(_section_at(model, path[:-1]))
            hint = suggestion(str(path[-1]), known) or f" The keys here are {', '.join(known)}."
            return f"unknown key {key!r}.{hint}"
        case "missing":
            return f"the key {key!r} is missing. Add it."
        case "value_error":
            return f"{key}: {problem['ctx']['error']}."
        case "model_type":
            return f"{key} must be a table of keys, such as [{path[0]}], not {quoted(problem['input'])}."
        case "tuple_type" if isinstance(problem["input"], Mapping):
            return f"{key} is a list of tables. Write [[{key}]], with double brackets."
    return f"{key} is {quoted(problem['input'])}, but {problem['msg'].replace('Input', 'it', 1)}."


def _keys_of(model: type[Section]) -> dict[str, Any]:
    return {field.alias or name: field.annotation for name, field in model.model_fields.items()}


def _section_at(model: type[Section], path: tuple[str | int, ...]) -> type[Section]:
    for part in path:
        annotation = _keys_of(model).get(str(part))
        sections = [kind for kind in (annotation, *get_args(annotation)) if hasattr(kind, "model_fields")]
        model = sections[0] if sections else model
    return model


def with_overrides(document: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """A copy with dotted keys set. `limit.2.max_units` is in the second limit, and None removes a key."""
    changed = deepcopy(dict(document))
    for dotted, value in overrides.items():
        *parents, last = dotted.split(".")
        table: Any = changed
        for part in parents:
            table = _step_into(table, part, dotted)
        if not isinstance(table, dict):
            raise InputError(f"Cannot set {dotted!r}: {parents[-1]!r} is not a table of keys.")
        if value is None and last in table:
            del table[last]
        else:
            table[last] = value
    return changed


def _step_into(table: Any, part: str, dotted: str) -> Any:
    if isinstance(table, dict):
        return table.setdefault(part, {})
    if isinstance(table, list | tuple) and part.isdecimal() and 1 <= int(part) <= len(table):
        return table[int(part) - 1]
    raise InputError(f"Cannot set {dotted!r}: there is no {part!r} there. Lists count from 1, as in limit.1.max_units.")
