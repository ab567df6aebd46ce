"""What taking one unit out would do to cost, CO2 and risk on every day, for all units in one pass down the merit order.

On each day the weighted cost and CO2 are `linear terms + Re sum_i load x g_i x prod_(j<i) m_j`. The pass keeps
`prefix = load x prod_(j<=i) m_j` and `rest`, the terms after unit i. Both are proportional to `m_i`, so a change of the
unit's state multiplies them by one ratio, and its effect is two dot products. The risk's product is treated alike.
Single precision is enough to rank starts, and halves the time.
"""

from typing import NamedTuple

import numpy as np

from gms_moo.engine.arrays import Floats, Ints, Singles
from gms_moo.engine.fleet import Fleet
from gms_moo.engine.jit import step
from gms_moo.engine.lanes import WIDTH, empty, load, pack, real_sum, scaled, store, zero
from gms_moo.engine.spectral import Trace
from gms_moo.engine.spectrum import CO2_SUM, COST_SUM, LARGEST_LOG_BOUND, PRODUCT, SHORT, UNSERVED, Spectrum

_SMALLEST_FACTOR = 1e-3  # the pass divides by m, which an outage rate near one half can bring to zero
_LARGEST_LOG_RATIO = 30.0  # keeps single precision finite


class Guide(NamedTuple):
    """A spectrum, with the ratios that the pass needs."""

    spectrum: Spectrum
    inverse: Floats  # (state, chunk, lane): 1 / m of the chain
    risk_factor: Floats  # (state, chunk, lane): m of the risk lines, with the tilt's scale
    risk_inverse: Floats


class Rates(NamedTuple):
    """What one unit of each quantity adds to the merit that a sweep lowers."""

    cost: float
    co2: float
    eens: float
    lole: Floats  # (day)


class Pass(NamedTuple):
    """The running state of a pass."""

    prefix: Singles  # (day, chunk, lane)
    rest: Singles  # (day, chunk, lane)
    risk: Singles  # (day, chunk, lane): rated load spectrum x product, on the day's line
    line: Ints  # (day, 2): the first chunk of that line, and the one past its last
    factors: Singles  # (2, chunk, lane): scratch for the chain
    risk_factors: Singles  # (1, chunk, lane): scratch for the risk


def build_guide(fleet: Fleet, spectrum: Spectrum) -> Guide:
    """Add the ratios to a spectrum."""
    link, risk = empty(*spectrum.chain.link.shape[:-1]), spectrum.risk
    link[:] = spectrum.chain.link
    m = _unpack(link[:, :, PRODUCT])
    m[np.abs(m) < _SMALLEST_FACTOR] = _SMALLEST_FACTOR
    link[:, :, PRODUCT] = pack(m)

    factor = _unpack(risk.factor)
    log_ratio = risk.log_scale - risk.log_scale[fleet.first_state[fleet.unit]]
    factor[:, : risk.tilted_chunks * WIDTH] *= np.exp(np.minimum(log_ratio, _LARGEST_LOG_RATIO))[:, None]
    return Guide(Spectrum(spectrum.chain._replace(link=link), risk), pack(1 / m), pack(factor), pack(1 / factor))


def _unpack(chunks: Floats) -> np.ndarray:
    return (chunks[..., :WIDTH] + 1j * chunks[..., WIDTH:]).reshape(len(chunks), -1)


def new_pass(guide: Guide) -> Pass:
    """Room for a pass."""
    (n_days, chunks, _), risk_chunks = guide.spectrum.chain.load.shape, guide.risk_factor.shape[1]
    shapes = ((n_days, chunks), (n_days, chunks), (n_days, risk_chunks), (2, chunks), (1, risk_chunks))
    prefix, rest, risk, factors, risk_factors = (empty(*shape, dtype=np.float32) for shape in shapes)
    return Pass(prefix, rest, risk, np.zeros((n_days, 2), np.int64), factors, risk_factors)


@step
def begin_pass(guide: Guide, trace: Trace, rates: Rates, state: Pass) -> None:
    """Stand before the first unit, given the trace of the current schedule's evaluation."""
    chain, risk = guide.spectrum.chain, guide.spectrum.risk
    for day in range(len(state.line)):
        for chunk in range(chain.load.shape[1]):
            spectrum = load(chain.load, (day, chunk))
            store(state.prefix, (day, chunk), spectrum)
            store(state.rest, (day, chunk), spectrum * _rated(trace.links, day, chunk, rates))

        is_tilted = trace.log_bound[day] <= LARGEST_LOG_BOUND
        first, stop = (0, risk.tilted_chunks) if is_tilted else (risk.tilted_chunks, risk.full.shape[1])
        scale = np.exp(max(trace.log_bound[day], -45.0)) if is_tilted else 1.0
        state.line[day, 0], state.line[day, 1] = first, stop
        for chunk in range(first, stop):
            short = scaled(load(risk.load, (day, SHORT, chunk)), scale * rates.lole[day])
            unserved = scaled(load(risk.load, (day, UNSERVED, chunk)), scale * rates.eens)
            store(state.risk, (day, chunk), (short + unserved) * load(trace.product, (day, chunk)))


@step
def _rated(links: Floats, row: int, chunk: int, rates: Rates):  # type: ignore[no-untyped-def]
    """A link's g for the weighted sum of cost and CO2."""
    cost, co2 = load(links, (row, chunk, COST_SUM)), load(links, (row, chunk, CO2_SUM))
    return scaled(cost, rates.cost) + scaled(co2, rates.co2)


@step
def _end_of_run(states: Ints, first: int, stop: int) -> int:
    day = first + 1
    while day < stop and states[np.uint64(day)] == states[first]:
        day += 1
    return day


@step
def pass_unit(guide: Guide, rates: Rates, states: Ints, state: Pass) -> None:
    """Step past a unit that is in `states[day]`."""
    link, first = guide.spectrum.chain.link, np.int64(0)
    while first < len(states):
        stop = _end_of_run(states, first, len(states))
        for chunk in range(link.shape[1]):
            store(state.factors, (0, chunk), load(link, (states[first], chunk, PRODUCT)))
            store(state.factors, (1, chunk), _rated(link, states[first], chunk, rates))
        for chunk in range(link.shape[1]):
            m, g = load(state.factors, (0, chunk)), load(state.factors, (1, chunk))
            for day in range(first, stop):
                prefix = load(state.prefix, (day, chunk))
                store(state.rest, (day, chunk), load(state.rest, (day, chunk)) - prefix * g)
                store(state.prefix, (day, chunk), prefix * m)
        first = stop


@step
def add_effects(
    guide: Guide, rates: Rates, states: Ints, full: int, taken: int, state: Pass, origin: int, by_day: Floats
) -> None:
    """Add to `by_day`, from day `origin`, the merit with the unit just passed in state `taken` less that in `full`."""
    chain, risk = guide.spectrum.chain, guide.spectrum.risk
    linear = rates.cost * (chain.linear[taken, 0] - chain.linear[full, 0])
    linear += rates.co2 * (chain.linear[taken, 1] - chain.linear[full, 1])
    lost_mwh = 24 * (risk.mean_mw[full] - risk.mean_mw[taken])
    chunks = chain.link.shape[1] if rates.cost != 0 or rates.co2 != 0 else 0

    first, end = origin, origin + len(by_day)
    while first < end:
        stop, now = _end_of_run(states, first, end), states[first]
        for chunk in range(chunks):
            inverse = load(guide.inverse, (now, chunk))
            more_g = _rated(chain.link, taken, chunk, rates) - _rated(chain.link, full, chunk, rates)
            more_m = load(chain.link, (taken, chunk, PRODUCT)) - load(chain.link, (full, chunk, PRODUCT))
            store(state.factors, (0, chunk), more_g * inverse)
            store(state.factors, (1, chunk), more_m * inverse)
        for chunk in range(risk.full.shape[1]):
            more_m = load(guide.risk_factor, (taken, chunk)) - load(guide.risk_factor, (full, chunk))
            store(state.risk_factors, (0, chunk), more_m * load(guide.risk_inverse, (now, chunk)))

        for unsigned in range(np.uint64(first), np.uint64(stop)):
            day, running, riskier = np.uint64(unsigned), zero(state.rest), zero(state.risk)
            for chunk in range(chunks):
                own = load(state.prefix, (day, chunk)) * load(state.factors, (0, chunk))
                running = running + (own + load(state.rest, (day, chunk)) * load(state.factors, (1, chunk)))
            for chunk in range(state.line[day, 0], state.line[day, 1]):
                riskier = riskier + load(state.risk, (day, chunk)) * load(state.risk_factors, (0, chunk))
            more_risk = real_sum(riskier) + (
                rates.eens * lost_mwh / 2 if state.line[day, 0] == risk.tilted_chunks else 0
            )
            # An outage never lowers risk, nor adds more than a whole day's: this bounds what a stale line can claim.
            most = 24 * rates.lole[day] + rates.eens * lost_mwh
            more_risk = max(more_risk, 0.0) if more_risk < most else most
            by_day[day - np.uint64(origin)] += linear + real_sum(running) + more_risk
        first = stop


@step
def change_unit(guide: Guide, old: Ints, new: Ints, first: int, stop: int, state: Pass) -> None:
    """Move the unit just passed from `old[day]` to `new[day]` on these days, and note that in `old`."""
    link = guide.spectrum.chain.link
    while first < stop:
        end = min(_end_of_run(old, first, stop), _end_of_run(new, first, stop))
        left, entered = old[first], new[first]
        if left != entered:
            for chunk in range(link.shape[1]):
                store(
                    state.factors,
                    (0, chunk),
                    load(link, (entered, chunk, PRODUCT)) * load(guide.inverse, (left, chunk)),
                )
            for chunk in range(guide.risk_factor.shape[1]):
                ratio = load(guide.risk_factor, (entered, chunk)) * load(guide.risk_inverse, (left, chunk))
                store(state.risk_factors, (0, chunk), ratio)
            for day in range(first, end):
                old[day] = entered
                for chunk in range(link.shape[1]):
                    change = load(state.factors, (0, chunk))
                    store(state.prefix, (day, chunk), load(state.prefix, (day, chunk)) * change)
                    store(state.rest, (day, chunk), load(state.rest, (day, chunk)) * change)
                for chunk in range(state.line[day, 0], state.line[day, 1]):
                    store(
                        state.risk, (day, chunk), load(state.risk, (day, chunk)) * load(state.risk_factors, (0, chunk))
                    )
        first = end
