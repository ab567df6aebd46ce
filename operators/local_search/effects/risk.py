"""Effects on LOLE and EENS. Risk is a product over all units, so a unit's effect is one ratio and one dot product."""

from typing import NamedTuple

import numpy as np

from gms_moo.engine.arrays import Floats, Ints, Singles
from gms_moo.engine.compiler.jit import step
from gms_moo.engine.compiler.lanes import empty, load, scaled, single, store, zero
from gms_moo.engine.compiler.references import by_reference
from gms_moo.engine.fleet import Fleet
from gms_moo.engine.spectral.kernels import Trace
from gms_moo.engine.spectral.lines import LARGEST_LOG_BOUND
from gms_moo.engine.spectral.load_spectra import SHORT, UNSERVED
from gms_moo.operators.local_search.effects.tables import (
    FIRST,
    RATING,
    SPARE_DAYS,
    STOP,
    Rates,
    Runs,
    Surrogate,
    dot_days,
)

_LEAST_LOG_BOUND = -45.0  # keeps single precision clear of denormals


@by_reference
class RiskPass(NamedTuple):
    """The rated risk of every day, as the sweep goes."""

    terms: Singles  # (chunk, day, lane): rated load spectrum x product; zero off the day's line
    used_days: Ints  # (chunk, 2): from the first day on which a chunk is not zero, to past the last
    is_fourier: Floats  # (day): one where the Fourier line serves
    factors: Singles  # (chunk, lane): scratch
    sums: Floats  # (day): scratch


def new_risk_pass(surrogate: Surrogate) -> RiskPass:
    """Room for a pass."""
    n_days, chunks = len(surrogate.next_rerating), surrogate.risk_factor.shape[1]
    return RiskPass(
        terms=empty(chunks, n_days + SPARE_DAYS, dtype=np.float32),
        used_days=np.zeros((chunks, 2), np.int64),
        is_fourier=np.zeros(n_days),
        factors=empty(chunks, dtype=np.float32),
        sums=np.zeros(n_days),
    )


@step
def take_up(surrogate: Surrogate, trace: Trace, rates: Rates, multiple: Floats, state: RiskPass) -> None:
    """Take up the trace of the current schedule's evaluation. Outages of resources multiply each day's risk."""
    risk, n_days = surrogate.spectrum.risk, len(state.is_fourier)
    for chunk in range(len(state.terms)):
        state.used_days[chunk, 0], state.used_days[chunk, 1] = n_days, 0
    for day in range(n_days):
        is_tilted = trace.log_bound[day] <= LARGEST_LOG_BOUND
        state.is_fourier[day] = not is_tilted
        scale = multiple[day] * np.exp(max(trace.log_bound[day], _LEAST_LOG_BOUND)) if is_tilted else 1.0
        for chunk in range(len(state.terms)):
            store(state.terms, (chunk, day), zero(state.terms))
            if is_tilted == (chunk < risk.tilted_chunks):
                short = scaled(load(risk.load, (day, SHORT, chunk)), scale * rates.lole[day])
                unserved = scaled(load(risk.load, (day, UNSERVED, chunk)), scale * rates.eens)
                store(state.terms, (chunk, day), (short + unserved) * load(trace.product, (day, chunk)))
                state.used_days[chunk, 0] = min(state.used_days[chunk, 0], day)
                state.used_days[chunk, 1] = day + 1


@step
def add_effects(
    fleet: Fleet,
    surrogate: Surrogate,
    rates: Rates,
    runs: Runs,
    outage: int,
    state: RiskPass,
    origin: int,
    objective: Floats,
) -> None:
    """From day `origin`, what an outage adds to the objective through risk. `runs` are those of its unit."""
    mean_mw, sums = surrogate.spectrum.risk.mean_mw, state.sums
    for run in range(len(runs)):
        first, stop = max(runs[run, FIRST], origin), min(runs[run, STOP], origin + len(objective))
        if first >= stop:
            continue
        taken = fleet.rating[fleet.season[first], fleet.outage_state[outage]]
        full = fleet.full_rating[taken]
        chunks = 0  # the Fourier line's come last, and are seldom used
        for chunk in range(len(state.terms)):
            if state.used_days[chunk, 0] < stop and first < state.used_days[chunk, 1]:
                chunks = chunk + 1
        for chunk in range(chunks):
            more_m = load(surrogate.risk_factor, (taken, chunk)) - load(surrogate.risk_factor, (full, chunk))
            store(state.factors, (chunk,), more_m * load(surrogate.risk_inverse, (runs[run, RATING], chunk)))
        dot_days(state.terms[:chunks], state.factors, first, stop, sums)

        lost_day = rates.eens * 24 * (mean_mw[full] - mean_mw[taken])
        is_fourier, lole_rate, own = state.is_fourier[first:], rates.lole[first:], objective[first - origin :]
        for index in range(stop - first):
            more_risk = sums[index] + is_fourier[index] * lost_day / 2
            # An outage never lowers risk, nor adds more than a whole day's: this bounds what a stale line can claim.
            most = 24 * lole_rate[index] + lost_day
            own[index] += max(more_risk if more_risk < most else most, 0.0)


@step
def change_rating(surrogate: Surrogate, left: int, entered: int, first: int, stop: int, state: RiskPass) -> None:
    """Let a unit have another rating on some days."""
    for chunk in range(len(state.terms)):
        ratio = single(load(surrogate.risk_factor, (entered, chunk)) * load(surrogate.risk_inverse, (left, chunk)))
        for day in range(max(first, state.used_days[chunk, 0]), min(stop, state.used_days[chunk, 1])):
            store(state.terms, (chunk, day), load(state.terms, (chunk, day)) * ratio)
