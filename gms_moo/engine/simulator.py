"""A case made ready for computing: its arrays, its net load and its engines, each built when first needed."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from gms_moo.case import Case
from gms_moo.engine.arrays import Floats, Ints
from gms_moo.engine.engines import Engine, ExactEngine, SpectralEngine
from gms_moo.engine.estimates import LEAST_SURROGATE_CYCLES, spectral_cycles
from gms_moo.engine.fleet import build_fleet
from gms_moo.engine.loads import build_loads, interleaved
from gms_moo.engine.netload import NetLoad, Scenarios, net_load, scenarios
from gms_moo.engine.spectral.calibration import FRONT, FRONT_CHECK, SEARCH, Calibration
from gms_moo.engine.spectral.spectrum import Resolution
from gms_moo.engine.timeline import AWAY

_USUAL_SURROGATE, _USUAL_FRONT = Resolution(48, 32, 96), Resolution(96, 24, 64)  # for a few hundred units
_CHECKED_PLANS = 6
_PILED_ON_PEAK = (0, 0, 0.1, 0.3, 1)  # the share of a random probe's outages that lie on the peak day


class Simulator:
    """Everything about a case that no schedule changes."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.fleet = build_fleet(case)
        self.net_load: NetLoad = net_load(case)
        self.peak_mw: Floats = self.net_load.net.max(axis=1)
        windows = case.windows
        self.no_maintenance: Ints = np.full(len(windows.first), AWAY)
        self.fixed_only: Ints = np.where(windows.fixed, windows.first, AWAY)

    @cached_property
    def scenarios(self) -> Scenarios:
        """The net load under every weather year and step of load uncertainty."""
        return scenarios(self.case)

    @cached_property
    def exact(self) -> ExactEngine:
        """The engine that defines the truth."""
        return ExactEngine(self.fleet, build_loads(self.scenarios, self.fleet.step_mw))

    @cached_property
    def search_engine(self) -> Engine:
        """The fastest engine that is accurate enough to search with, on good and bad schedules alike."""
        return self._calibration.engine(SEARCH.over(self.case.n_days - self.case.today))

    @cached_property
    def surrogate(self) -> SpectralEngine:
        """The tables that steer the local search. They need only rank starts, so they serve lumpy fleets too."""
        usual = spectral_cycles(self.fleet, self.exact.loads, _USUAL_SURROGATE)
        return self._calibration.surrogate(most_cycles=max(usual, LEAST_SURROGATE_CYCLES))

    def slid(self, engine: Engine, weeks: int) -> Engine:
        """One of the engines, as if the case had this `slide_weeks`."""
        return engine.under(build_loads(self.scenarios.slid(weeks), self.fleet.step_mw))

    def days_by_year(self, starts: Ints) -> dict[int, Floats]:
        """One schedule's exact (day, quantity) in each weather year that has any weight. Zero is the main series.

        Each day is repeated once for each year, so that the years share its convolution.
        """
        years = np.unique(self.scenarios.year).tolist()
        loads = interleaved([build_loads(self.scenarios.of_year(year), self.fleet.step_mw) for year in years])
        stretched = self.fleet._replace(duration=len(years) * self.fleet.duration)
        daily = ExactEngine(stretched, loads).days(len(years) * starts[None])[0]
        return {year: daily[number :: len(years)] for number, year in enumerate(years)}

    def days_throughout(self, starts: Ints, outage: int) -> Floats:
        """One schedule's exact (day, quantity), if one of its outages lasted the whole horizon."""
        starts, duration = starts.copy(), self.fleet.duration.copy()
        starts[outage], duration[outage] = 0, self.case.n_days
        return ExactEngine(self.fleet._replace(duration=duration), self.exact.loads).days(starts[None])[0]

    def days_with_more_load(self, starts: Ints, more_mw: Floats) -> Floats:
        """One schedule's exact (day, quantity), if each day's load were so much higher in all its hours."""
        source = self.scenarios.source
        net = self.scenarios.net[:, source.ravel()] + np.repeat(more_mw, source.shape[1])[:, None]
        raised = replace(self.scenarios, net=net, source=np.arange(source.size).reshape(source.shape))
        return self.exact.under(build_loads(raised, self.fleet.step_mw)).days(starts[None])[0]

    def front_engine(self, plans: Ints, others: Ints) -> Engine:
        """An engine as good as exact on these schedules, checked on all the `others` and on a spread of the plans."""
        if self._front_resolution is None:
            return self.exact
        probes = np.vstack([plans[np.unique(np.linspace(0, len(plans) - 1, _CHECKED_PLANS).astype(int))], others])
        return self._calibrate(probes).engine(FRONT_CHECK, first_try=self._front_resolution)

    @property
    def front_cycles(self) -> float:
        """The cycles that `front_engine` is likely to need for each plan."""
        resolution = self._front_resolution
        return self.exact.cycles if resolution is None else spectral_cycles(self.fleet, self.exact.loads, resolution)

    @cached_property
    def _front_resolution(self) -> Resolution | None:
        found = self._calibration.resolution(FRONT, _USUAL_FRONT)
        return found[0] if found else None

    @cached_property
    def _calibration(self) -> Calibration:
        """Probes from the safest schedule there could be, through random ones, to all outages piled together."""
        windows, random, peak = self.case.windows, np.random.default_rng(0), int(self.peak_mw.argmax())
        probes = [self.fixed_only, windows.first, windows.last]
        piles = [(peak, share) for share in _PILED_ON_PEAK]
        piles.append((self.case.n_days // 3, 0.5))
        for day, share in piles:
            piled = np.clip(day - self.fleet.duration // 2, windows.first, windows.last)
            drawn = random.integers(windows.first, windows.last + 1)
            probes.append(np.where(random.random(len(piled)) < share, piled, drawn))
        return self._calibrate(np.array(probes))

    def _calibrate(self, probes: Ints) -> Calibration:
        return Calibration(self.exact, probes, self.case.settings.cost.unserved_per_mwh, self.case.today)
