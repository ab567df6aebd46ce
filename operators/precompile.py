"""A first run's compilation on two cores: the sweep, which is half of it, is left to a second process."""

import numpy as np

from gms_moo.engine.jit import awaits_caching, compiling_aside
from gms_moo.engine.spectrum import Resolution, build_spectrum, choose_lines
from gms_moo.engine.system import System
from gms_moo.io import load_case
from gms_moo.operators.draws import new_streams
from gms_moo.operators.effects import build_guide
from gms_moo.operators.exchange import by_weeks
from gms_moo.operators.local_search import local_search_of
from gms_moo.operators.merit import TERMS, Aim
from gms_moo.operators.repair import mended
from gms_moo.operators.sweep import Cooling, anneal, new_sweep_work
from gms_moo.problems.model import Model
from gms_moo.problems.rules import build_rules


def compile_on_two_cores(model: Model) -> None:
    """Compile what a search of the model will call, if it sweeps and the sweep is not yet cached."""
    if awaits_caching(anneal) and (model.is_probabilistic or not by_weeks(model)):
        with compiling_aside(__name__):
            local_search_of(model)
            _ = model.system.front_cycles
            mended(model, model.rules.outages.first[None], new_streams(np.random.default_rng(0), 1), passes=0)


def compile_sweep() -> None:
    """Call the sweep with no work to do, and without the calibration, which would compile the engines."""
    system = System(load_case("rts-79"))
    fleet, rules, loads = system.fleet, build_rules(system), system.exact.loads
    guide = build_guide(fleet, build_spectrum(fleet, loads, choose_lines(fleet, loads), Resolution(8, 8, 8)))
    ones, none = np.ones(len(TERMS)), np.zeros(0)
    aim, cooling = Aim(ones, ones, ones, ones, 0.0, 0.0, 0.0, 0.0), Cooling(none, none, none, none)
    parents, stream = np.zeros((0, 0), np.int64), new_streams(np.random.default_rng(0), 1)[0]
    anneal(fleet, rules, guide, aim, cooling, parents, rules.outages.first, stream, new_sweep_work(fleet, rules, guide))


if __name__ == "__main__":
    compile_sweep()
