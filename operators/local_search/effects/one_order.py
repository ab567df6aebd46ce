"""Effects on cost and CO2 where all days share one merit order, in a single pass down it.

On each day the weighted cost and CO2 are `linear terms + Re sum_i load x g_i x prod_(j<i) m_j`. The pass keeps
`prefix = load x prod_(j<=i) m_j` and `rest`, the terms after unit i. Both are proportional to `m_i`, so a change of the
unit's state multiplies them by one ratio, and its effect is two dot products.
Single precision is enough to rank starts, and halves the time. Without a chain, every step compiles to nothing.
"""

from typing import Any, NamedTuple

import numpy as np

from gms_moo.engine.arrays import Floats, Singles
from gms_moo.engine.compiler.jit import step
from gms_moo.engine.compiler.lanes import empty, load, real_sum, scaled, single, store, store_real, zero
from gms_moo.engine.compiler.references import by_reference
from gms_moo.engine.spectral.kernels import Trace
from gms_moo.engine.spectral.spectrum import CO2_SUM, COST_SUM, Chain
from gms_moo.operators.local_search.effects.tables import (
    FIRST,
    RATING,
    STOP,
    Rates,
    Runs,
    Surrogate,
    chunk_of,
    count_bands,
    rates_in,
)

_OBJECTIVE, _BALANCE = range(2)


@by_reference
class Pass(NamedTuple):
    """The running state of a pass."""

    chain: Chain
    prefix: Singles  # (band, day, lane)
    rest: Singles  # (band, day, lane)
    sums: Singles  # (2, day, lane): scratch for the effects on the objective and the balance


def new_pass(chain: Chain) -> Pass:
    """Room for a pass."""
    n_days, chunks, _ = chain.load.shape
    prefix, rest, sums = (empty(rows, n_days, dtype=np.float32) for rows in (chunks + 1, chunks + 1, 2))
    return Pass(chain, prefix, rest, sums)


@step
def begin(surrogate: Surrogate, trace: Trace, rates: Rates, state: Pass | None) -> None:
    """Stand before the first unit, given the trace of the current schedule's evaluation."""
    if state is None:
        return
    for day in range(len(state.chain.load)):
        for band in range(count_bands(surrogate, rates)):
            spectrum = load(state.chain.load, (day, chunk_of(surrogate, band)))
            store(state.prefix, (band, day), spectrum)
            store(state.rest, (band, day), spectrum * _rated(surrogate, trace.links, day, band, rates))


@step
def _rated(surrogate: Surrogate, links: Floats, row: int, band: int, rates: Rates) -> Any:
    """A link's g for the weighted sum of cost and CO2, or for their balance."""
    chunk = chunk_of(surrogate, band)
    of_cost, of_co2 = rates_in(surrogate, rates, band)
    return scaled(load(links, (row, chunk, COST_SUM)), of_cost) + scaled(load(links, (row, chunk, CO2_SUM)), of_co2)


@step
def pass_unit(surrogate: Surrogate, rates: Rates, runs: Runs, state: Pass | None) -> None:
    """Step past a unit."""
    if state is None:
        return
    for band in range(count_bands(surrogate, rates)):
        for run in range(len(runs)):
            now = runs[run, RATING]
            m = single(load(surrogate.factor, (now, chunk_of(surrogate, band))))
            g = single(_rated(surrogate, state.chain.link, now, band, rates))
            for day in range(runs[run, FIRST], runs[run, STOP]):
                prefix = load(state.prefix, (band, day))
                store(state.rest, (band, day), load(state.rest, (band, day)) - prefix * g)
                store(state.prefix, (band, day), prefix * m)


@step
def add_effects(
    surrogate: Surrogate,
    rates: Rates,
    runs: Runs,
    full: int,
    taken: int,
    state: Pass | None,
    origin: int,
    objective: Floats,
    balance: Floats,
) -> None:
    """From day `origin`, what the unit just passed adds to objective and balance in state `taken`, not `full`."""
    if state is None or count_bands(surrogate, rates) == 0:
        return
    link, end, sums = state.chain.link, origin + len(objective), state.sums
    for row in range(len(sums)):
        for day in range(origin, end):
            store_real(sums, (row, day), zero(sums))
    for run in range(len(runs)):
        first, stop = max(runs[run, FIRST], origin), min(runs[run, STOP], end)
        if first >= stop:
            continue
        for band in range(count_bands(surrogate, rates)):
            chunk = chunk_of(surrogate, band)
            row = _OBJECTIVE if chunk == band else _BALANCE
            inverse = load(surrogate.inverse, (runs[run, RATING], chunk))
            more_g = _rated(surrogate, link, taken, band, rates) - _rated(surrogate, link, full, band, rates)
            more_m = load(surrogate.factor, (taken, chunk)) - load(surrogate.factor, (full, chunk))
            of_prefix, of_rest = single(more_g * inverse), single(more_m * inverse)
            for day in range(first, stop):
                own = load(sums, (row, day)) + load(state.prefix, (band, day)) * of_prefix
                store_real(sums, (row, day), own + load(state.rest, (band, day)) * of_rest)

    linear = rates.cost * (state.chain.linear[taken, 0] - state.chain.linear[full, 0])
    linear += rates.co2 * (state.chain.linear[taken, 1] - state.chain.linear[full, 1])
    for day in range(len(objective)):
        objective[day] += linear + real_sum(load(sums, (_OBJECTIVE, origin + day)))
    if rates.balance_cost:
        for day in range(len(objective)):  # its linear term is the same for every start
            balance[day] = real_sum(load(sums, (_BALANCE, origin + day)))


@step
def change_rating(
    surrogate: Surrogate, rates: Rates, left: int, entered: int, first: int, stop: int, state: Pass | None
) -> None:
    """Let the unit just passed have another rating on some days."""
    if state is None:
        return
    for band in range(count_bands(surrogate, rates)):
        chunk = chunk_of(surrogate, band)
        ratio = single(load(surrogate.factor, (entered, chunk)) * load(surrogate.inverse, (left, chunk)))
        for day in range(first, stop):
            store(state.prefix, (band, day), load(state.prefix, (band, day)) * ratio)
            store(state.rest, (band, day), load(state.rest, (band, day)) * ratio)
