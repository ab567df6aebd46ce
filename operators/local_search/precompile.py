"""A first run's compilation on two cores: the largest kernel that the search needs is left to a second process."""

import sys

import numpy as np

from gms_moo.engine.compiler.cache import awaits_caching
from gms_moo.engine.compiler.jit import compiling_aside
from gms_moo.engine.spectral.spectrum import Resolution, build_spectrum, choose_lines
from gms_moo.io import load_case
from gms_moo.operators.local_search.cooling import Cooling
from gms_moo.operators.local_search.draws import Stream, new_streams
from gms_moo.operators.local_search.effects import build_surrogate
from gms_moo.operators.local_search.exchange import by_weeks, exchange, prices_of
from gms_moo.operators.local_search.mending import mend_all, mended
from gms_moo.operators.local_search.searcher import local_search_of
from gms_moo.operators.local_search.sweep import ANY_START, anneal, new_sweep_work
from gms_moo.operators.local_search.terms import Terms
from gms_moo.problems.scorer import Scorer


def compile_on_two_cores(scorer: Scorer) -> None:
    """Compile what a search will call, unless its largest kernel is cached."""
    weeks = None if scorer.is_probabilistic else by_weeks(scorer)
    if awaits_caching(mend_all if weeks else anneal):
        with compiling_aside(__name__, "repair" if weeks else "sweep"):
            local_search_of(scorer)
            _ = scorer.simulator.front_cycles
            if weeks:
                terms = local_search_of(scorer).terms
                prices = prices_of(weeks, terms.linear_aim(np.ones(len(terms.columns))), terms.start_prices, 1.0, 1.0)
                exchange(weeks, prices, 0, scorer.rules.outages.first.copy(), _streams()[0])
            else:
                compile_repair(scorer)


def compile_repair(scorer: Scorer) -> None:
    """Call the repair with no work to do."""
    mended(scorer, scorer.rules.outages.first[None], _streams(), passes=0)


def compile_sweep(scorer: Scorer) -> None:
    """Call the sweep with no work to do, and without the calibration, which would compile the engines."""
    fleet, rules, loads = scorer.fleet, scorer.rules, scorer.simulator.exact.loads
    surrogate = build_surrogate(fleet, build_spectrum(fleet, loads, choose_lines(fleet, loads), Resolution(8, 8, 8)))
    terms = Terms(scorer, spreads={})
    aim, work = (
        terms.linear_aim(np.ones(len(terms.columns))),
        new_sweep_work(fleet, rules, surrogate, terms.start_prices),
    )
    no_sweeps = Cooling._make(np.zeros(0) for _ in Cooling._fields)
    anneal(fleet, rules, surrogate, aim, no_sweeps, ANY_START, rules.outages.first, _streams()[0], work)


def _streams() -> Stream:
    return new_streams(np.random.default_rng(0), 1)


if __name__ == "__main__":
    {"repair": compile_repair, "sweep": compile_sweep}[sys.argv[1]](Scorer(load_case("rts-79"), objectives=()))
