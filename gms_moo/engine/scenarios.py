"""The net loads that the probabilistic metrics average over: weather years, their slides, and load uncertainty."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gms_moo.case import Case
from gms_moo.engine.arrays import Floats, Ints
from gms_moo.engine.netload import Supply, Weather, weather_of
from gms_moo.engine.timeline import fixed_starts

# The seven-step approximation of a normal distribution, from -3 to +3 standard deviations.
UNCERTAINTY_WEIGHTS = (0.006, 0.061, 0.242, 0.382, 0.242, 0.061, 0.006)


@dataclass(frozen=True)
class Scenarios:
    """What the units must serve in each scenario. A day's load is the mean over the profiles of its sources."""

    net: Floats  # (scenario, day, hour)
    weight: Floats  # sums to one
    source: Ints  # (day, slide): the days whose profiles it takes


class Outlook:
    """All the weather that a case allows for, or that of one of its years. Zero is the main series.

    Attributes:
        year_weights: those of the years that have any, by their number; they sum to one.
    """

    def __init__(self, case: Case, year: int | None = None) -> None:
        series = [(case.series, 1.0), *((each.series, each.weight) for each in case.weather)]
        chosen = {number: each for number, each in enumerate(series) if each[1] > 0 and year in (None, number)}
        total = sum(weight for _, weight in chosen.values())
        self.year_weights = {number: weight / total for number, (_, weight) in chosen.items()}
        self._years = [weather_of(frame) for frame, _ in chosen.values()]

        uncertainty, self._today = case.settings.uncertainty, case.today
        sigma = uncertainty.load_sigma_pct / 100
        self._scales = np.maximum(1 + sigma * np.arange(-3, 4), 0) if sigma else np.ones(1)
        self._weight = np.outer(list(self.year_weights.values()), UNCERTAINTY_WEIGHTS if sigma else 1.0)
        self._source = _source_days(case.n_days, uncertainty.slide_weeks)

    @property
    def count(self) -> int:
        """How many forms of the load there are in all."""
        return self._weight.size * self._source.shape[1]

    @cached_property
    def gross_energy_mwh(self) -> float:
        """The weighted mean, over the days that count."""
        by_year = [year["load_mw"].sum(axis=1)[self._source[self._today :]].mean(axis=1).sum() for year in self._years]
        return float(by_year @ self._weight @ self._scales)

    def scenarios(self, supply: Supply, in_service_mw: Floats) -> Scenarios:
        """Where the resources are the same on all days, a slide only takes another day's net load."""
        if (in_service_mw == in_service_mw[:, :1]).all():
            return Scenarios(self._nets(supply, in_service_mw, self._years), self._weight.ravel(), self._source)
        n_days, n_slides = self._source.shape
        forms = [_on_days(year, days) for year in self._years for days in self._source.T]
        weight = self._weight.repeat(n_slides, axis=0).ravel() / n_slides
        return Scenarios(self._nets(supply, in_service_mw, forms), weight, np.arange(n_days)[:, None])

    def _nets(self, supply: Supply, in_service_mw: Floats, forms: list[Weather]) -> Floats:
        loads = (supply.net_load(in_service_mw, form, scale) for form in forms for scale in self._scales)
        return np.stack([np.maximum(load.own, 0) for load in loads])

    def riskiest(self, supply: Supply, in_service_mw: Floats, slope_per_mw: float) -> tuple[Weather, Floats]:
        """For each day, the weather and the scale of load that add most to a risk which grows by this log slope."""
        n_days, n_slides = self._source.shape
        forms = [_on_days(year, days) for year in self._years for days in self._source.T]
        peaks = self._nets(supply, in_service_mw, forms).max(axis=2)
        log_weight = np.log(self._weight.repeat(n_slides, axis=0).ravel())
        form, step = np.divmod((log_weight[:, None] + slope_per_mw * peaks).argmax(axis=0), len(self._scales))
        days = np.arange(n_days)
        return {name: np.array([each[name] for each in forms])[form, days] for name in supply.weather}, self._scales[
            step
        ]


def scenarios(case: Case, starts: Ints | None = None) -> Scenarios:
    """The system's scenarios under a schedule; by default with only the fixed outages."""
    supply = Supply(case)
    return Outlook(case).scenarios(supply, supply.in_service_mw(fixed_starts(case) if starts is None else starts))


def _on_days(weather: Weather, days: Ints) -> Weather:
    return {name: hours[days] for name, hours in weather.items()}


def _source_days(n_days: int, slide_weeks: int) -> Ints:
    """A day whose source would lie outside the horizon keeps its own weather."""
    day = np.arange(n_days)[:, None]
    source = day + 7 * np.arange(-slide_weeks, slide_weeks + 1)
    return np.where((source >= 0) & (source < n_days), source, day)
