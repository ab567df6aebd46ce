"""Choosing an engine by measurement: the fewest spectral terms that agree with the exact engine, or else that engine.

Whole exact evaluations are too slow to spend on this. Days are independent, so the comparison is made on a sample of
days from a few probe schedules: each probe's tightest days, where the risk is, and days drawn at random.
"""

from dataclasses import dataclass, replace

import numpy as np

from gms_moo.engine.arrays import Floats, Ints
from gms_moo.engine.engines import Engine, ExactEngine, SpectralEngine, spectral_cycles
from gms_moo.engine.exact import CO2, COST, EENS, LOLE, PEAK_LOLP, QUANTITIES, convolve, new_exact_work
from gms_moo.engine.spectral import new_spectral_work, transform
from gms_moo.engine.spectrum import LARGEST_LOG_BOUND, Resolution, build_spectrum, choose_lines
from gms_moo.engine.timeline import states_on, timeline_through

_LADDER = (16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512, 768, 1024)
_TIGHT_DAYS, _RANDOM_DAYS = 3, 11  # of each probe
_SAMPLE_CYCLES = 4e9  # huge fleets get fewer random days
_MOST_TABLE_BYTES = 600e6


@dataclass(frozen=True)
class Tolerance:
    """The largest errors allowed: relative in cost and CO2, relative in risk, and a risk too small to matter."""

    cost: float
    risk: float
    negligible_risk: float


# Each is well inside what the manual promises, since errors are estimated from a sample.
SEARCH = Tolerance(cost=3e-6, risk=2e-4, negligible_risk=2e-10)
FRONT = Tolerance(cost=3e-8, risk=1e-5, negligible_risk=1e-10)
GUIDE = Tolerance(cost=3e-5, risk=3e-2, negligible_risk=1e-7)


@dataclass(frozen=True)
class _Errors:
    """Estimated relative errors of a schedule's totals, by the series that causes them."""

    cost: float
    co2: float
    priced_risk: float  # in cost, through the price of unserved energy
    tilted: float
    fourier: float

    def summary(self) -> dict[str, float]:
        return {"cost": self.cost + self.priced_risk, "co2": self.co2, "risk": max(self.tilted, self.fourier)}


class Calibration:
    """Exact results on sample days of the `probes`, against which resolutions are tried."""

    def __init__(self, exact: ExactEngine, probes: Ints, unserved_per_mwh: float) -> None:
        self._exact, self._price = exact, unserved_per_mwh
        self._lines = choose_lines(exact.fleet, exact.loads)
        self._probe, days, self._is_random = self._draw_days(probes)
        fleet = exact.fleet
        patterns = [states_on(fleet, probes[probe], day) for probe, day in zip(self._probe, days, strict=True)]
        self._timeline, self._loads = timeline_through(fleet, np.array(patterns)), exact.loads.on(days)
        self._truth = np.empty((len(days), QUANTITIES))
        convolve(fleet, self._loads, self._timeline, new_exact_work(fleet), self._truth)

    def engine(self, tolerance: Tolerance) -> Engine:
        """The cheaper of the two engines among those that meet the tolerance."""
        resolution, errors, is_met = self._climb(tolerance, self._exact.cycles)
        return self._spectral(resolution, errors) if is_met else self._exact

    def guide(self, most_cycles: float) -> SpectralEngine:
        """Tables to steer the local search: complete if that is cheap, else as near `GUIDE` as the cycles allow."""
        complete = self._lines.complete
        if self._cycles(complete) <= most_cycles / 8:
            return self._spectral(complete, self._measure(complete, GUIDE))
        return self._spectral(*self._climb(GUIDE, most_cycles)[:2])

    def _spectral(self, resolution: Resolution, errors: _Errors) -> SpectralEngine:
        engine = SpectralEngine(self._exact.fleet, self._exact.loads, self._lines, resolution)
        engine.measured_error = errors.summary()
        return engine

    def _cycles(self, resolution: Resolution) -> float:
        fleet, n_days = self._exact.fleet, len(self._exact.loads.below)
        chain = resolution.cost_terms * (1 + resolution.no_load_apart)
        risk = resolution.tilted_terms + resolution.fourier_terms
        table_bytes = 48 * (chain * 4 * len(fleet.unit) + risk * (len(fleet.unit) + 3 * n_days))
        return spectral_cycles(fleet, n_days, resolution) if table_bytes <= _MOST_TABLE_BYTES else np.inf

    def _climb(self, tolerance: Tolerance, most_cycles: float) -> tuple[Resolution, _Errors, bool]:
        """Refine each series that errs too much, until none does or the next step would cost too much."""
        resolution = Resolution()
        while True:
            errors = self._measure(resolution, tolerance)
            finer = resolution
            if max(errors.cost, errors.co2) > tolerance.cost:
                apart = resolution.no_load_apart or (resolution.cost_terms >= 64 and errors.cost > tolerance.cost)
                finer = replace(finer, cost_terms=_next_rung(resolution.cost_terms), no_load_apart=apart)
            is_overpriced = errors.priced_risk > tolerance.cost / 2
            if errors.tilted > tolerance.risk or is_overpriced:
                finer = replace(finer, tilted_terms=_next_rung(resolution.tilted_terms))
            if errors.fourier > tolerance.risk or is_overpriced:
                finer = replace(finer, fourier_terms=_next_rung(resolution.fourier_terms))
            if finer == resolution:
                return resolution, errors, self._cycles(resolution) <= most_cycles
            is_off_ladder = max(finer.cost_terms, finer.tilted_terms, finer.fourier_terms) > _LADDER[-1]
            if is_off_ladder or self._cycles(finer) > most_cycles:
                return resolution, errors, False
            resolution = finer

    def _measure(self, resolution: Resolution, tolerance: Tolerance) -> _Errors:
        fleet = self._exact.fleet
        spectrum = build_spectrum(fleet, self._loads, self._lines, resolution)
        work, daily = new_spectral_work(fleet, spectrum, traced=True), np.empty_like(self._truth)
        transform(fleet, spectrum, self._timeline, work, daily)
        error = np.nan_to_num(daily - self._truth, nan=1e100, posinf=1e100, neginf=1e100)
        is_tilted = work.trace.log_bound <= LARGEST_LOG_BOUND
        cost = self._truth[:, COST] + self._price * self._truth[:, EENS]
        return _Errors(
            cost=self._error_of_total(error[:, COST], cost),
            co2=self._error_of_total(error[:, CO2], self._truth[:, CO2]),
            priced_risk=self._error_of_total(self._price * error[:, EENS], cost),
            tilted=self._error_of_risk(error * is_tilted[:, None], tolerance),
            fourier=self._error_of_risk(error * ~is_tilted[:, None], tolerance),
        )

    def _error_of_total(self, error: Floats, truth: Floats) -> float:
        """The days' bias, or three deviations of the sum of their scatter if that is more."""
        error, size = error[self._is_random], np.abs(truth[self._is_random]).mean()
        scatter = 3 * np.sqrt((error**2).mean() / len(self._exact.loads.below))
        return float(max(abs(error.mean()), scatter) / max(size, 1e-100))

    def _error_of_risk(self, error: Floats, tolerance: Tolerance) -> float:
        """The worst probe's error. A random day's error stands for the days that were not drawn."""
        n_days, worst = len(self._exact.loads.below), 0.0
        for probe in range(self._probe.max() + 1):
            own = self._probe == probe
            stands_for = np.where(self._is_random[own], np.sqrt(n_days / self._is_random[own].sum()), 1)
            for quantity in (LOLE, EENS, PEAK_LOLP):
                size = max(self._truth[own, quantity].sum(), tolerance.negligible_risk / tolerance.risk)
                worst = max(worst, np.abs(error[own, quantity]) @ stands_for / size)
        return float(worst)

    def _draw_days(self, probes: Ints) -> tuple[Ints, Ints, Ints]:
        """Each sample's probe, its day, and whether it was drawn at random."""
        fleet, loads = self._exact.fleet, self._exact.loads
        n_days, random = len(loads.below), np.random.default_rng(0)
        affordable = _SAMPLE_CYCLES / (len(probes) * self._exact.convolution_cycles) - _TIGHT_DAYS
        n_random, n_tight = int(np.clip(affordable, 2, _RANDOM_DAYS)), min(_TIGHT_DAYS, n_days)
        days = []
        for starts in probes:
            change = np.zeros(n_days + 1)
            for ends, sign in ((starts, 1), (starts + fleet.duration, -1)):
                np.add.at(change, np.clip(ends, 0, n_days), sign * fleet.lost_mw[fleet.outage_state])
            strain = change.cumsum()[:-1] + fleet.step_mw * loads.below.max(axis=1)
            spread = (np.arange(n_random) + random.random(n_random)) * n_days / n_random
            days.append(np.r_[np.argsort(-strain, kind="stable")[:n_tight], spread.astype(np.int64)])
        is_random = np.tile(np.arange(n_tight + n_random) >= n_tight, len(probes))
        return np.repeat(np.arange(len(probes)), n_tight + n_random), np.concatenate(days), is_random


def _next_rung(terms: int) -> int:
    return next((rung for rung in _LADDER if rung > terms), 2 * terms)
