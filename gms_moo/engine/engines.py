"""The two engines behind one method, `days`: schedules in, each day's cost, CO2 and risk out."""

from dataclasses import asdict
from typing import Any

import numpy as np

from gms_moo.engine.arrays import Floats, Ints
from gms_moo.engine.exact import QUANTITIES, convolve_all, new_exact_work
from gms_moo.engine.fleet import Fleet, Loads
from gms_moo.engine.parallel import Workspaces
from gms_moo.engine.spectral import new_spectral_work, transform_all
from gms_moo.engine.spectrum import Lines, Resolution, build_spectrum
from gms_moo.engine.timeline import new_timeline


class ExactEngine:
    """Convolution on the capacity grid."""

    def __init__(self, fleet: Fleet, loads: Loads) -> None:
        self.fleet, self.loads = fleet, loads
        self._workspaces = Workspaces(lambda: (*new_timeline(fleet, len(loads.below)), new_exact_work(fleet)))

    def days(self, starts: Ints) -> Floats:
        """(schedule, day, quantity) for start days given as (schedule, outage)."""
        daily = np.empty((len(starts), len(self.loads.below), QUANTITIES))
        with self._workspaces.borrow() as work:
            convolve_all(self.fleet, self.loads, starts, *work, daily)
        return daily

    def days_and_energy(self, starts: Ints) -> tuple[Floats, Floats]:
        """For one schedule: (day, quantity), and each unit's expected MWh in file order."""
        daily = np.empty((1, len(self.loads.below), QUANTITIES))
        with self._workspaces.borrow() as work:
            convolve_all(self.fleet, self.loads, starts[None], *work, daily)
            return daily[0], work[-1].energy_mwh[np.argsort(self.fleet.file_row)]

    @property
    def convolution_cycles(self) -> float:
        """A rough count of the processor cycles for one day's convolution. Choices rest on counts, never on clocks."""
        full = self.fleet.first_state[:-1]
        top, chance = self.fleet.level[full, :1], self.fleet.chance[full]
        loss = np.where(chance > 0, top - self.fleet.level[full], 0).astype(float)
        mean = (chance * loss).sum(axis=1)
        variance = (chance * loss**2).sum(axis=1) - mean**2
        reach = np.minimum(loss.max(axis=1).cumsum(), mean.cumsum() + 20 * np.sqrt(np.abs(variance.cumsum())))
        widest = max(top.sum() - self.loads.below.min(axis=1).mean(), 0)
        return float(0.5 * (np.minimum(reach, widest) + loss.max(axis=1)).sum() + 100 * len(full))

    @property
    def cycles(self) -> float:
        """The same for a whole schedule."""
        patterns = min(len(self.loads.below), 2 * len(self.fleet.duration) + 1)
        return patterns * self.convolution_cycles + 3 * self.loads.below.size * len(self.fleet.file_row)

    def describe(self) -> dict[str, Any]:
        """What `run.json` records."""
        return {"name": "exact", "step_mw": self.fleet.step_mw, "measured_error": {"cost": 0, "co2": 0, "risk": 0}}


class SpectralEngine:
    """Fourier and Laplace series, cut at a resolution."""

    def __init__(self, fleet: Fleet, loads: Loads, lines: Lines, resolution: Resolution) -> None:
        self.fleet, self.resolution, self.n_days = fleet, resolution, len(loads.below)
        self.spectrum = spectrum = build_spectrum(fleet, loads, lines, resolution)
        self.measured_error: dict[str, float] = {}
        n_days = self.n_days
        self._workspaces = Workspaces(lambda: (*new_timeline(fleet, n_days), new_spectral_work(fleet, spectrum)))

    def days(self, starts: Ints) -> Floats:
        """(schedule, day, quantity) for start days given as (schedule, outage)."""
        daily = np.empty((len(starts), self.n_days, QUANTITIES))
        with self._workspaces.borrow() as work:
            transform_all(self.fleet, self.spectrum, starts, *work, daily)
        return daily

    @property
    def cycles(self) -> float:
        """A rough count of the processor cycles for one schedule."""
        return spectral_cycles(self.fleet, self.n_days, self.resolution)

    def describe(self) -> dict[str, Any]:
        """What `run.json` records."""
        return {"name": "spectral", **asdict(self.resolution), "measured_error": self.measured_error}


Engine = ExactEngine | SpectralEngine


def spectral_cycles(fleet: Fleet, n_days: int, resolution: Resolution) -> float:
    """A rough count of the processor cycles that the spectral engine needs for one schedule."""
    changes, depth = 2 * len(fleet.duration), len(fleet.file_row).bit_length()
    chain = resolution.cost_terms * (1 + resolution.no_load_apart)
    risk = resolution.tilted_terms + resolution.fourier_terms
    return changes * (3 * depth * chain + 2 * risk + 100) + n_days * (2 * chain + 2 * risk + 100)
