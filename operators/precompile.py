"""A first run's compilation on two cores: the largest kernel that the search needs is left to a second process."""

import sys

import numpy as np

from gms_moo.engine.jit import compiling_aside
from gms_moo.engine.kernel_cache import awaits_caching
from gms_moo.engine.spectrum import Resolution, build_spectrum, choose_lines
from gms_moo.io import load_case
from gms_moo.operators.draws import Stream, new_streams
from gms_moo.operators.effects import build_guide
from gms_moo.operators.exchange import Prices, by_weeks, exchange
from gms_moo.operators.local_search import local_search_of
from gms_moo.operators.merit import TERMS, Aim
from gms_moo.operators.repair import mend_all, mended
from gms_moo.operators.sweep import NO_PARENTS, Cooling, anneal, new_sweep_work
from gms_moo.problems.model import Model


def compile_on_two_cores(model: Model) -> None:
    """Compile what a search of the model will call, unless its largest kernel is cached."""
    weeks = None if model.is_probabilistic else by_weeks(model)
    if awaits_caching(mend_all if weeks else anneal):
        with compiling_aside(__name__, "repair" if weeks else "sweep"):
            local_search_of(model)
            _ = model.system.front_cycles
            if weeks:
                exchange(weeks, Prices(0.0, 0.0, 0.0, 1.0, 1.0), 0, model.rules.outages.first.copy(), _streams()[0])
            else:
                compile_repair(model)


def compile_repair(model: Model) -> None:
    """Call the repair with no work to do."""
    mended(model, model.rules.outages.first[None], _streams(), passes=0)


def compile_sweep(model: Model) -> None:
    """Call the sweep with no work to do, and without the calibration, which would compile the engines."""
    fleet, rules, loads = model.fleet, model.rules, model.system.exact.loads
    guide = build_guide(fleet, build_spectrum(fleet, loads, choose_lines(fleet, loads), Resolution(8, 8, 8)))
    ones, none, work = np.ones(len(TERMS)), np.zeros(0), new_sweep_work(fleet, rules, guide)
    aim, cooling = Aim(ones, ones, ones, ones, 0.0, 0.0, 0.0, 0.0), Cooling(none, none, none, none)
    anneal(fleet, rules, guide, aim, cooling, NO_PARENTS, rules.outages.first, _streams()[0], work)


def _streams() -> Stream:
    return new_streams(np.random.default_rng(0), 1)


if __name__ == "__main__":
    {"repair": compile_repair, "sweep": compile_sweep}[sys.argv[1]](Model(load_case("rts-79"), objectives=()))
