"""The tables of the spectral engine. Capacity and load are in grid steps; `docs/engine.md` derives the formulas.

Every transform is `m(s) = E[exp(-s X)]` of a state's available capacity X, taken along one of two lines:

- the *Fourier line* `s = 2 pi i k / N`, k odd, from the series of `|x|`: good to an absolute error, on any day;
- the *tilted line* `s = theta + 2 pi i k / T`: good to a relative error far into the tail, but not on short days.

The series are the discrete ones, so with all their terms they are exact.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gms_moo.engine.arrays import Floats
from gms_moo.engine.compiler.jit import kernel
from gms_moo.engine.compiler.lanes import WIDTH, empty, load, pack, scaled, store
from gms_moo.engine.fleet import Fleet
from gms_moo.engine.loads import Loads

Complex = NDArray[np.complexfloating]

PRODUCT, COST_SUM, CO2_SUM = range(3)  # the parts of a link in the merit-order chain
SHORT, UNSERVED, PEAK = range(3)  # the load spectra of a day
# The tilted line's error grows with the day's Chernoff bound; past this the Fourier line serves.
LARGEST_LOG_BOUND = 4.0

_PERIOD_PER_REACH = 2.1  # the Fourier series holds to half its period, and needs a little room
_TILT_DEVIATIONS = 2  # how far into the tail the tilted line is most accurate
_LEAST_LOG_WEIGHT = -200.0  # of an hour far below the peak under a tilt; it keeps clear of denormals
_MOST_LOG_WEIGHT = 100  # of one unit's outage under a tilt
_IMAGE_BELOW, _IMAGE_ABOVE = 34, 20  # the logarithms by which a period damps its two aliases
_FEWEST_TERMS, _LONGER_PERIOD = 16, 1.4


@dataclass(frozen=True)
class Resolution:
    """How many terms each series keeps, in multiples of eight."""

    cost_terms: int = 16
    tilted_terms: int = 16
    fourier_terms: int = 16
    # Short hours are nearly `i w` times unserved energy, so by default no-load cost shares its terms. Exactness needs
    # terms of its own, and for the first units, whose distribution is too lumpy for any series, a convolution.
    no_load_terms: int = 0
    convolved_units: int = 0
    # Halves the memory that a large tree streams through, at a cost in the seventh digit and a second compilation.
    single_precision: bool = False


class Chain(NamedTuple):
    """Cost and CO2: `linear terms + Re sum load x (sum_i g_i prod_(j<i) m_j)`."""

    link: Floats  # (state, chunk, part, lane): m, and g for cost and for CO2
    linear: Floats  # (state, 2): cost and CO2
    load: Floats  # (day, chunk, lane)


class Risk(NamedTuple):
    """LOLE and EENS: `Re sum load x prod_i m_i`, on the tilted line's chunks or on the Fourier line's after them."""

    tilted_chunks: int
    factor: Floats  # (state, chunk, lane): m, on the tilted line divided by m(theta)
    inverse: Floats  # (state, chunk, lane): 1 / factor
    log_scale: Floats  # (state): log m(theta)
    mean_mw: Floats  # (state): expected available capacity
    full: Floats  # (1, chunk, lane): the product with every unit in service
    load: Floats  # (day, spectrum, chunk, lane)
    log_peak: Floats  # (day): theta x the highest load; infinite where there is no tilted line
    unserved_base: Floats  # (day): the Fourier line's constant in MWh


class Spectrum(NamedTuple):
    """All that the spectral kernels read."""

    chain: Chain
    risk: Risk


@dataclass(frozen=True)
class Lines:
    """The two lines that suit a fleet and its loads."""

    fourier_period: int
    tilt: float  # zero where nothing is random
    least_tilted_period: float

    def tilted_period(self, terms: int) -> int:
        """An odd period. The fewest terms take the shortest; more can afford one that damps aliases further."""
        return int(self.least_tilted_period * (1 if terms <= _FEWEST_TERMS else _LONGER_PERIOD)) // 2 * 2 + 1

    @property
    def complete(self) -> Resolution:
        """The resolution that keeps every term."""
        fourier, tilted = _whole_chunks(self.fourier_period // 4), _whole_chunks(self.tilted_period(24) // 2 + 1)
        return Resolution(fourier, tilted, fourier, no_load_terms=fourier)


def choose_lines(fleet: Fleet, loads: Loads) -> Lines:
    """A Fourier period that covers every margin, and a tilt that reaches two deviations into the tail."""
    capacity = fleet.level[fleet.first_state[:-1], 0].sum()
    reach = max(loads.below.max() + 2, capacity - loads.below.min() + 1)
    fourier_period = 4 * int(np.ceil(_PERIOD_PER_REACH * reach / 4))

    chance, level = fleet.chance[fleet.first_state[:-1]], fleet.level[fleet.first_state[:-1]]
    loss = np.where(chance > 0, level[:, :1] - level, 0).astype(float)
    mean = (chance * loss).sum(axis=1, keepdims=True)
    deviation = np.sqrt((chance * (loss - mean) ** 2).sum())
    if deviation == 0:
        return Lines(fourier_period, 0.0, 1)

    # K(t) is the cumulant function of lost capacity. For a normal distribution t K' - K = 2 gives t = 2 / deviation.
    tilts = np.minimum(np.geomspace(0.02, 12, 120) / deviation, _MOST_LOG_WEIGHT / loss.max())
    weights = chance * np.exp(tilts[:, None, None] * loss)
    cumulant = np.log(weights.sum(axis=2)).sum(axis=1)
    slope = ((weights * loss).sum(axis=2) / weights.sum(axis=2)).sum(axis=1)
    is_mild = (tilts <= _TILT_DEVIATIONS / deviation) & (tilts * slope - cumulant <= _TILT_DEVIATIONS**2 / 2)
    at = max(int(is_mild.sum()) - 1, 0)
    tilt = tilts[at]

    # The period must damp the image from below and push the one from above past a Chernoff bound.
    steeper = tilts > tilt
    least_margin = (cumulant[at] - LARGEST_LOG_BOUND) / tilt
    clear = (cumulant[steeper] - cumulant[at] + _IMAGE_ABOVE) / (tilts[steeper] - tilt) - least_margin
    period = max(_IMAGE_BELOW / tilt, clear.min(initial=loss.max(axis=1).sum() - least_margin + 1))
    return Lines(fourier_period, float(tilt), float(period))


def build_spectrum(fleet: Fleet, loads: Loads, lines: Lines, resolution: Resolution) -> Spectrum:
    """Transform every state and every day."""
    return Spectrum(_build_chain(fleet, loads, lines, resolution), _build_risk(fleet, loads, lines, resolution))


def _build_chain(fleet: Fleet, loads: Loads, lines: Lines, resolution: Resolution) -> Chain:
    s, spectra = _fourier_line(loads, lines, resolution.cost_terms, fleet.step_mw)
    m = _transform(fleet, s)
    cost, co2 = (rate[fleet.unit, None] * (1 - m) for rate in (fleet.cost_per_mwh, fleet.co2_per_mwh))
    is_left = fleet.unit >= resolution.convolved_units
    before, after = is_left * fleet.no_load_before, is_left * fleet.no_load_after
    parts, days = [m, cost, co2], spectra[:, UNSERVED]
    if resolution.no_load_terms and (before + after).any():
        s, spectra = _fourier_line(loads, lines, resolution.no_load_terms, fleet.step_mw)
        m = _transform(fleet, s)
        own_parts = [m, before[:, None] + after[:, None] * m, 0 * m]
        parts = [np.hstack(pair) for pair in zip(parts, own_parts, strict=True)]
        days = np.hstack([days, spectra[:, SHORT]])
    else:
        parts[COST_SUM] = cost + s / fleet.step_mw * (before[:, None] + after[:, None] * m)

    dtype = np.float32 if resolution.single_precision else np.float64
    link = empty(len(m), days.shape[1] // WIDTH, 3, dtype=dtype)
    for index, part in enumerate(parts):
        link[:, :, index] = pack(part)
    half_day = 12 * _mean_mw(fleet)
    linear_cost = fleet.cost_per_mwh[fleet.unit] * half_day + 12 * (before + after)
    return Chain(link, np.column_stack([linear_cost, fleet.co2_per_mwh[fleet.unit] * half_day]), pack(days, dtype))


def _build_risk(fleet: Fleet, loads: Loads, lines: Lines, resolution: Resolution) -> Risk:
    tilted_s, tilted_spectra = _tilted_line(loads, lines, resolution.tilted_terms, fleet.step_mw)
    fourier_s, fourier_spectra = _fourier_line(loads, lines, resolution.fourier_terms, fleet.step_mw)

    least = np.where(fleet.chance > 0, fleet.level, fleet.level[:, :1]).min(axis=1)
    tilted = fleet.chance * np.exp(-lines.tilt * np.maximum(fleet.level - least[:, None], 0))
    log_scale = np.log(tilted.sum(axis=1)) - lines.tilt * least
    tilted_fleet = fleet._replace(chance=tilted / tilted.sum(axis=1, keepdims=True))
    factor = np.hstack([_transform(tilted_fleet, 1j * tilted_s.imag), _transform(fleet, fourier_s)])
    factor[np.abs(factor) < 1e-12] = 1e-12  # an outage rate of one half has zeros, and the kernel divides
    energy = ((loads.below + loads.fraction) * loads.weight).sum(axis=1)[loads.source].sum(axis=1)

    return Risk(
        tilted_chunks=len(tilted_s) // WIDTH,
        factor=pack(factor),
        inverse=pack(1 / factor),
        log_scale=log_scale,
        mean_mw=_mean_mw(fleet),
        full=pack(factor[fleet.first_state[:-1]].prod(axis=0, keepdims=True)),
        load=pack(np.concatenate([tilted_spectra, fourier_spectra], axis=2)),
        log_peak=lines.tilt * loads.highest.astype(float) if lines.tilt else np.full(len(loads.source), np.inf),
        unserved_base=fleet.step_mw * (energy / 2 + 3 * lines.fourier_period),
    )


def _fourier_line(loads: Loads, lines: Lines, terms: int, step_mw: float) -> tuple[Complex, Complex]:
    """The line's points and the days' spectra, from `max(x, 0) = x/2 + N/8 - sum_k cos(w x) / (N sin^2(w/2))`."""
    period = lines.fourier_period
    window = _window(terms, period // 4)
    w = 2 * np.pi * (2 * np.arange(len(window)) + 1) / period
    coefficient = -window / (period * np.maximum(np.sin(w / 2) ** 2, 1e-300))
    sums = _hour_sums(loads, 0.0, w)
    return 1j * w, _spectra(sums, coefficient, coefficient * np.expm1(1j * w), step_mw)


def _tilted_line(loads: Loads, lines: Lines, terms: int, step_mw: float) -> tuple[Complex, Complex]:
    """The line's points and the days' spectra, from `P(A <= j) = (1/T) sum_k exp(s j) m(s) / (1 - exp(-s))`."""
    if not lines.tilt:
        return np.zeros(0, complex), np.zeros((len(loads.source), 3, 0), complex)
    period = lines.tilted_period(terms)
    k = np.arange(min(terms, _whole_chunks(period // 2 + 1)))
    s = lines.tilt + 2j * np.pi * k / period
    slope = np.where(k == 0, 1, 2) * (k <= period // 2) / (period * -np.expm1(-s))
    return s, _spectra(_hour_sums(loads, lines.tilt, s.imag), slope / np.expm1(s), slope, step_mw)


def _window(terms: int, complete: int) -> Floats:
    """Weights that end a cut series smoothly, or ones where it is complete."""
    if terms >= complete:
        return (np.arange(_whole_chunks(complete)) < complete).astype(float)
    return np.exp(-12 * ((np.arange(terms) + 0.5) / terms) ** 8)


def _spectra(sums: Complex, value: Complex, slope: Complex, step_mw: float) -> Complex:
    """Unserved energy is linear between grid points, with the probability of a shortage as its slope."""
    whole, fraction, peak = sums[:, 0], sums[:, 1], sums[:, 2]
    return np.stack([slope * whole, step_mw * (value * whole + slope * fraction), slope * peak], axis=1)


def _hour_sums(loads: Loads, tilt: float, w: NDArray[np.floating]) -> Complex:
    """Per day, `sum_h exp(i w below + tilt (below - highest))` weighted by hour, by its fraction too, and by peak."""
    packed = empty(len(loads.below), 3, len(w) // WIDTH)
    _sum_hours(loads, tilt, w[0], w[1] - w[0], empty(1, 2), packed)
    by_profile = (packed[..., :WIDTH] + 1j * packed[..., WIDTH:]).reshape(len(packed), 3, len(w))
    below_highest = loads.below.max(axis=1)[loads.source] - loads.highest[:, None]
    size = np.exp(np.maximum(tilt * below_highest, _LEAST_LOG_WEIGHT))
    return sum(own[:, None, None] * by_profile[profiles] for own, profiles in zip(size.T, loads.source.T, strict=True))


@kernel
def _sum_hours(loads: Loads, tilt: float, first: float, spacing: float, phases: Floats, sums: Floats) -> None:
    for profile in range(len(sums)):
        highest = loads.below[profile, 0]
        for below in loads.below[profile]:
            highest = max(highest, below)
        for hour in range(loads.below.shape[1]):
            below = loads.below[profile, hour]
            size = np.exp(max(tilt * (below - highest), _LEAST_LOG_WEIGHT))
            phase = size * complex(np.cos(first * below), np.sin(first * below))
            turn = complex(np.cos(spacing * below), np.sin(spacing * below))
            leap = turn * turn
            leap *= leap
            leap *= leap
            for lane in range(WIDTH):
                phases[0, 0, lane], phases[0, 0, WIDTH + lane] = phase.real, phase.imag
                phases[0, 1, lane], phases[0, 1, WIDTH + lane] = leap.real, leap.imag
                phase *= turn
            term, leaps = load(phases, (0, 0)), load(phases, (0, 1))
            weight = loads.weight[profile, hour]
            weights = (weight, weight * loads.fraction[profile, hour], loads.peak_weight[profile, hour])
            for chunk in range(sums.shape[2]):
                for kind in range(3):
                    at = (profile, kind, chunk)
                    store(sums, at, load(sums, at) + scaled(term, weights[kind]))
                term = term * leaps


def _transform(fleet: Fleet, s: Complex) -> Complex:
    return sum(
        chance[:, None] * np.exp(-level[:, None] * s)
        for chance, level in zip(fleet.chance.T, fleet.level.T, strict=True)
    )


def _mean_mw(fleet: Fleet) -> Floats:
    return fleet.step_mw * (fleet.chance * fleet.level).sum(axis=1)


def _whole_chunks(terms: int) -> int:
    return -(-terms // WIDTH) * WIDTH
