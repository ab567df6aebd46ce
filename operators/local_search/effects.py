"""What taking one unit out would do to cost, CO2 and risk on every day, for all units in one pass down the merit order.

On each day the weighted cost and CO2 are `linear terms + Re sum_i load x g_i x prod_(j<i) m_j`. The pass keeps
`prefix = load x prod_(j<=i) m_j` and `rest`, the terms after unit i. Both are proportional to `m_i`, so a change of the
unit's state multiplies them by one ratio, and its effect is two dot products. The risk's product is treated alike.
A last, coarse band of lanes follows the *balance*, cost less CO2, by which a sweep steers along their trade-off.
Single precision is enough to rank starts, and halves the time.
"""

from typing import Any, NamedTuple

import numpy as np

from gms_moo.engine.arrays import Floats, Ints, Singles
from gms_moo.engine.compiler.jit import ZERO, step
from gms_moo.engine.compiler.lanes import WIDTH, empty, load, pack, real_sum, scaled, single, store, store_real, zero
from gms_moo.engine.fleet import Fleet
from gms_moo.engine.spectral.kernels import Trace
from gms_moo.engine.spectral.spectrum import CO2_SUM, COST_SUM, LARGEST_LOG_BOUND, PRODUCT, SHORT, UNSERVED, Spectrum

_SMALLEST_FACTOR = 1e-3  # the pass divides by m, which an outage rate near one half can bring to zero
_LARGEST_LOG_RATIO, _LEAST_LOG_BOUND = 30.0, -45.0  # keep single precision finite, and clear of denormals

Runs = Ints  # (run, 3): stretches of days that a unit spends in one state
FIRST, STOP, STATE = range(3)
_CHAIN, _BALANCE, _RISK = range(3)


class Surrogate(NamedTuple):
    """A spectrum, with the ratios that the pass needs."""

    spectrum: Spectrum
    inverse: Floats  # (state, chunk, lane): 1 / m of the chain
    risk_factor: Floats  # (state, chunk, lane): m of the risk lines, with the tilt's scale
    risk_inverse: Floats


class Rates(NamedTuple):
    """What one unit of each quantity adds to the scalarised objective."""

    cost: float
    co2: float
    eens: float
    lole: Floats  # (day)
    balance_cost: float  # and what they add to the balance; zero where there is none
    balance_co2: float


class Pass(NamedTuple):
    """The running state of a pass."""

    prefix: Singles  # (band, day, lane)
    rest: Singles  # (band, day, lane)
    risk: Singles  # (chunk, day, lane): rated load spectrum x product; zero off the day's line
    used_days: Ints  # (chunk, 2): from the first day on which a chunk of `risk` is not zero, to past the last
    is_fourier: Floats  # (day): one where the Fourier line serves
    sums: Singles  # (3, day, lane): scratch for the effects on the chain, the balance and the risk


def build_surrogate(fleet: Fleet, spectrum: Spectrum) -> Surrogate:
    """Add the ratios to a spectrum."""
    link, risk = empty(*spectrum.chain.link.shape[:-1]), spectrum.risk
    link[:] = spectrum.chain.link
    m = _unpack(link[:, :, PRODUCT])
    m[np.abs(m) < _SMALLEST_FACTOR] = _SMALLEST_FACTOR
    link[:, :, PRODUCT] = pack(m)

    factor = _unpack(risk.factor)
    log_ratio = risk.log_scale - risk.log_scale[fleet.first_state[fleet.unit]]
    factor[:, : risk.tilted_chunks * WIDTH] *= np.exp(np.minimum(log_ratio, _LARGEST_LOG_RATIO))[:, None]
    return Surrogate(Spectrum(spectrum.chain._replace(link=link), risk), pack(1 / m), pack(factor), pack(1 / factor))


def _unpack(chunks: Floats) -> np.ndarray:
    return (chunks[..., :WIDTH] + 1j * chunks[..., WIDTH:]).reshape(len(chunks), -1)


def new_pass(surrogate: Surrogate) -> Pass:
    """Room for a pass."""
    (n_days, chunks, _), risk_chunks = surrogate.spectrum.chain.load.shape, surrogate.risk_factor.shape[1]
    prefix, rest, risk, sums = (
        empty(rows, n_days, dtype=np.float32) for rows in (chunks + 1, chunks + 1, risk_chunks, 3)
    )
    return Pass(prefix, rest, risk, np.zeros((risk_chunks, 2), np.int64), np.zeros(n_days), sums)


@step
def begin_pass(surrogate: Surrogate, trace: Trace, rates: Rates, state: Pass) -> None:
    """Stand before the first unit, given the trace of the current schedule's evaluation."""
    chain, risk, n_days = surrogate.spectrum.chain, surrogate.spectrum.risk, len(state.is_fourier)
    for chunk in range(len(state.risk)):
        state.used_days[chunk, 0], state.used_days[chunk, 1] = n_days, 0
    for day in range(n_days):
        for band in range(len(state.prefix)):
            spectrum = load(chain.load, (day, _chunk(chain.load, band)))
            store(state.prefix, (band, day), spectrum)
            store(state.rest, (band, day), spectrum * _rated(trace.links, day, band, rates))

        is_tilted = trace.log_bound[day] <= LARGEST_LOG_BOUND
        state.is_fourier[day] = not is_tilted
        scale = np.exp(max(trace.log_bound[day], _LEAST_LOG_BOUND)) if is_tilted else 1.0
        for chunk in range(len(state.risk)):
            store(state.risk, (chunk, day), zero(state.risk))
            if is_tilted == (chunk < risk.tilted_chunks):
                short = scaled(load(risk.load, (day, SHORT, chunk)), scale * rates.lole[day])
                unserved = scaled(load(risk.load, (day, UNSERVED, chunk)), scale * rates.eens)
                store(state.risk, (chunk, day), (short + unserved) * load(trace.product, (day, chunk)))
                state.used_days[chunk, 0] = min(state.used_days[chunk, 0], day)
                state.used_days[chunk, 1] = day + 1


@step
def _bands(state: Pass, rates: Rates) -> int:
    """How many bands the rates call for."""
    if rates.cost == 0 and rates.co2 == 0:
        return 0
    return len(state.prefix) if rates.balance_cost else len(state.prefix) - 1


@step
def _chunk(table: Floats, band: int) -> int:
    """The balance's band, the last, repeats the lowest harmonics."""
    return band if band < table.shape[1] else 0


@step
def _rated(links: Floats, row: int, band: int, rates: Rates) -> Any:
    """A link's g for the weighted sum of cost and CO2, or for their balance."""
    chunk = _chunk(links, band)
    of_cost, of_co2 = (rates.cost, rates.co2) if chunk == band else (rates.balance_cost, rates.balance_co2)
    return scaled(load(links, (row, chunk, COST_SUM)), of_cost) + scaled(load(links, (row, chunk, CO2_SUM)), of_co2)


@step
def pass_unit(surrogate: Surrogate, rates: Rates, runs: Runs, state: Pass) -> None:
    """Step past a unit."""
    link = surrogate.spectrum.chain.link
    for band in range(_bands(state, rates)):
        for run in range(len(runs)):
            now = runs[run, STATE]
            m, g = single(load(link, (now, _chunk(link, band), PRODUCT))), single(_rated(link, now, band, rates))
            for day in range(runs[run, FIRST], runs[run, STOP]):
                prefix = load(state.prefix, (band, day))
                store(state.rest, (band, day), load(state.rest, (band, day)) - prefix * g)
                store(state.prefix, (band, day), prefix * m)


@step
def find_effects(
    surrogate: Surrogate,
    rates: Rates,
    runs: Runs,
    full: int,
    taken: int,
    state: Pass,
    origin: int,
    objective: Floats,
    balance: Floats,
) -> None:
    """From day `origin`, what the unit just passed adds to objective and balance in state `taken`, not `full`."""
    chain, risk, end, sums = surrogate.spectrum.chain, surrogate.spectrum.risk, origin + len(objective), state.sums
    for row in range(len(sums)):
        for day in range(origin, end):
            store_real(sums, (row, day), zero(sums))
    for run in range(len(runs)):
        first, stop, now = max(runs[run, FIRST], origin), min(runs[run, STOP], end), runs[run, STATE]
        if first >= stop:
            continue
        for band in range(_bands(state, rates)):
            chunk = _chunk(chain.link, band)
            inverse, row = load(surrogate.inverse, (now, chunk)), _CHAIN if chunk == band else _BALANCE
            more_g = _rated(chain.link, taken, band, rates) - _rated(chain.link, full, band, rates)
            more_m = load(chain.link, (taken, chunk, PRODUCT)) - load(chain.link, (full, chunk, PRODUCT))
            of_prefix, of_rest = single(more_g * inverse), single(more_m * inverse)
            for day in range(first, stop):
                own = load(sums, (row, day)) + load(state.prefix, (band, day)) * of_prefix
                store_real(sums, (row, day), own + load(state.rest, (band, day)) * of_rest)
        for chunk in range(len(state.risk)):
            more_m = load(surrogate.risk_factor, (taken, chunk)) - load(surrogate.risk_factor, (full, chunk))
            of_risk = single(more_m * load(surrogate.risk_inverse, (now, chunk)))
            for day in range(max(first, state.used_days[chunk, 0]), min(stop, state.used_days[chunk, 1])):
                store_real(sums, (_RISK, day), load(sums, (_RISK, day)) + load(state.risk, (chunk, day)) * of_risk)

    linear = rates.cost * (chain.linear[taken, 0] - chain.linear[full, 0])
    linear += rates.co2 * (chain.linear[taken, 1] - chain.linear[full, 1])
    lost_day = rates.eens * 24 * (risk.mean_mw[full] - risk.mean_mw[taken])
    is_fourier, lole_rate = state.is_fourier[origin:], rates.lole[origin:]
    for day in range(len(objective)):
        more_risk = real_sum(load(sums, (_RISK, origin + day))) + is_fourier[day] * lost_day / 2
        # An outage never lowers risk, nor adds more than a whole day's: this bounds what a stale line can claim.
        most = 24 * lole_rate[day] + lost_day
        more_risk = max(more_risk if more_risk < most else most, 0.0)
        objective[day] = linear + real_sum(load(sums, (_CHAIN, origin + day))) + more_risk
    if rates.balance_cost:
        for day in range(len(objective)):  # its linear term is the same for every start
            balance[day] = real_sum(load(sums, (_BALANCE, origin + day)))


@step
def change_unit(surrogate: Surrogate, old: Runs, new: Runs, state: Pass) -> None:
    """Let the unit just passed spend its days as `new` says instead of `old`."""
    day, one, other = ZERO, ZERO, ZERO
    while one < len(old):
        stop = min(old[one, STOP], new[other, STOP])
        if old[one, STATE] != new[other, STATE]:
            _change_state(surrogate, old[one, STATE], new[other, STATE], day, stop, state)
        day = stop
        one += old[one, STOP] == stop
        other += new[other, STOP] == stop


@step
def _change_state(surrogate: Surrogate, left: int, entered: int, first: int, stop: int, state: Pass) -> None:
    link = surrogate.spectrum.chain.link
    for band in range(len(state.prefix)):
        chunk = _chunk(link, band)
        ratio = single(load(link, (entered, chunk, PRODUCT)) * load(surrogate.inverse, (left, chunk)))
        for day in range(first, stop):
            store(state.prefix, (band, day), load(state.prefix, (band, day)) * ratio)
            store(state.rest, (band, day), load(state.rest, (band, day)) * ratio)
    for chunk in range(len(state.risk)):
        ratio = single(load(surrogate.risk_factor, (entered, chunk)) * load(surrogate.risk_inverse, (left, chunk)))
        for day in range(max(first, state.used_days[chunk, 0]), min(stop, state.used_days[chunk, 1])):
            store(state.risk, (chunk, day), load(state.risk, (chunk, day)) * ratio)


@step
def find_runs(fleet: Fleet, own: Ints, starts: Ints, unit: int, n_days: int, runs: Runs) -> int:
    """Divide the horizon into runs over which a unit, whose outages are `own`, keeps one state. Returns how many."""
    count, day = 0, 0
    while day < n_days:
        now, stop = fleet.first_state[unit], n_days
        for outage in own:
            start, finish = starts[outage], starts[outage] + fleet.duration[outage]
            if start > day:
                stop = min(stop, start)
            elif finish > day:
                now, stop = max(now, fleet.outage_state[outage]), min(stop, finish)
        runs[count, FIRST], runs[count, STOP], runs[count, STATE] = day, stop, now
        count += 1
        day = stop
    return count
