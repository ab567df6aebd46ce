"""Metrics in units that a reader can hold in mind: 20,366 billion KRW, and not 2.0366e10 kKRW."""

import math
import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gms_moo.case import Case
from gms_moo.engine.arrays import Floats
from gms_moo.experiments import Result
from gms_moo.problems.objectives import METRICS, OBJECTIVES, Metric

_LADDERS = {"t": ("t", "kt", "Mt", "Gt"), "MWh": ("MWh", "GWh", "TWh"), "MW": ("MW", "GW")}
_THOUSANDS = ("", "thousand ", "million ", "billion ", "trillion ")
_PREFIXED_CURRENCY = re.compile(r"([kM])([A-Z]{3}|[$€£¥₩])")
_LARGE_TOTALS = ("cost", "co2_t", "reserve_sq_mw2")  # plans differ in their third or fourth digit
_HEADLINE = ("cost", "lole_h", "co2_t", "min_reserve_pct", "reserve_sq_mw2")


def readable_unit(unit: str, size: float) -> tuple[str, float]:
    """The multiple of a unit in which `size` lies between 1 and 1,000, and what to divide values by."""
    steps = 0
    if prefixed := _PREFIXED_CURRENCY.fullmatch(unit):
        steps, unit = " kM".index(prefixed[1]), prefixed[2]
    ladder = _LADDERS.get(unit) or tuple(f"{word}{unit}" for word in _THOUSANDS)
    rung = steps + (math.floor(math.log10(abs(size)) / 3) if size and math.isfinite(size) else 0)
    rung = min(max(rung, 0), len(ladder) - 1)
    return ladder[rung], 1000.0 ** (rung - steps)


def significant(value: float, digits: int = 3) -> str:
    """A number to so many digits, with an exponent only where it would have a long row of zeros."""
    if value == 0:
        return "0"
    if abs(value) < 1e-4:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        return f"{float(mantissa):g}e{int(exponent)}"
    text = f"{value:,.{max(digits - 1 - math.floor(math.log10(abs(value))), 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def amount(value: float, unit: str) -> str:
    """A quantity on its own, as in `1.25 Mt`."""
    name, divisor = readable_unit(unit, value)
    return f"{significant(value / divisor)} {name}"


def currency(case: Case) -> str:
    """The case's currency, or words that stand for one."""
    return case.settings.currency or "currency units"


@dataclass(frozen=True)
class Scale:
    """How one metric is shown for one set of values."""

    metric: Metric
    unit: str
    divisor: float
    decimals: int
    best: float
    is_relative: bool  # whether an axis shows the difference from the best value

    @classmethod
    def of(cls, case: Case, metric: Metric, values: ArrayLike) -> "Scale":
        """The unit and the digits follow the spread of the values, since it is their differences that matter."""
        numbers = np.asarray(values, float)
        finite = numbers[np.isfinite(numbers)] if np.isfinite(numbers).any() else np.zeros(1)
        best, spread = float(finite.max() if metric.is_maximised else finite.min()), float(np.ptp(finite))
        size = spread if spread > 1e-9 * abs(best) else abs(best) / 100
        unit, divisor = currency(case) if metric.column == "cost" else metric.unit, 1.0
        is_benchmark_score = metric.column == "reserve_sq_mw2" and best < 1e9  # papers compare all its digits
        if metric.column in _LARGE_TOTALS and not is_benchmark_score:
            unit, divisor = readable_unit(unit, size)
        decimals = max(2 - math.floor(math.log10(size / divisor)), 0) if size else 0
        usual = {"min_reserve_pct": max(decimals, 2) if spread else 2, "shift_days": 0, "eir": 9}
        is_relative = metric.column in _LARGE_TOTALS and len(numbers) > 1
        return cls(metric, unit, divisor, usual.get(metric.column, decimals), best, is_relative)

    @property
    def column(self) -> str:
        return self.metric.column

    @property
    def name(self) -> str:
        return self.metric.label.replace("CO2", "CO₂")

    @property
    def is_logarithmic(self) -> bool:
        return self.metric.log_floor is not None

    @property
    def axis_label(self) -> str:
        if self.is_relative:
            return f"{self.name} above the best ({self.unit})\nbest: {self.text(self.best)}"
        return f"{self.name} ({self.unit or 'share'}{', log scale' if self.is_logarithmic else ''})"

    def position(self, values: ArrayLike) -> Floats:
        """Where values lie on an axis. A risk of zero sits on the floor of its log scale."""
        numbers = np.asarray(values, float)
        if self.metric.log_floor:
            return np.maximum(numbers, self.metric.log_floor)
        return np.where(np.isfinite(numbers), numbers - self.best * self.is_relative, np.nan) / self.divisor

    def text(self, value: float) -> str:
        """A value with its unit."""
        if not math.isfinite(value):
            return "unbounded"
        number = significant(value) if self.is_logarithmic else f"{value / self.divisor:,.{self.decimals}f}"
        return f"{number}{'' if self.unit in ('%', '') else ' '}{self.unit}"


def front_scales(result: Result) -> dict[str, Scale]:
    """A scale for each metric column of the front."""
    present = (metric for metric in METRICS if metric.column in result.front)
    return {metric.column: Scale.of(result.case, metric, result.front[metric.column]) for metric in present}


def axis_scales(result: Result, at_least: int) -> list[Scale]:
    """The objectives that can be drawn, cost, LOLE and CO2 first; further metrics make up too small a number."""
    scales = {column: each for column, each in front_scales(result).items() if np.isfinite(result.front[column]).all()}
    objectives = [OBJECTIVES[name].column for name in result.objectives]
    order = [column for column in dict.fromkeys([*_HEADLINE[:4], *objectives, *_HEADLINE]) if column in scales]
    chosen = [column for column in order if column in objectives]
    spare = [column for column in order if column not in objectives] + order * at_least
    return [scales[column] for column in chosen + spare[: max(at_least - len(chosen), 0)]]
