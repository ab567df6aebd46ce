"""Local search: annealed best-start sweeps towards a goal in objective space."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair

from gms_moo.engine.arrays import Flags, Floats, Ints
from gms_moo.engine.parallel import Workspaces, share_out
from gms_moo.operators.draws import Stream, new_streams, own_generator
from gms_moo.operators.effects import build_guide
from gms_moo.operators.exchange import Prices, by_weeks, exchange
from gms_moo.operators.repair import mend
from gms_moo.operators.sweep import TERMS, Aim, Cooling, anneal, new_sweep_work
from gms_moo.problems.model import Model
from gms_moo.problems.objectives import comparable
from gms_moo.problems.problem import model_of


def K(name, default):
    return type(default)(os.environ.get("K_" + name, default))





@dataclass
class Goals:
    """What each of a batch of local searches is after. Columns are the objectives, in `comparable` form.

    Reserve is kept at its target as a floor. The other objectives are weighed by `share`, which drifts towards those
    that lag behind their targets as strongly as `pull` says.
    """

    scale: Floats  # (objective): the differences that count as one
    share: Floats  # (search, objective); updated by the search
    target: Floats  # (search, objective)
    pull: Floats  # (search)
    heat: Floats  # (search): the first temperature; about one melts a schedule
    sweeps: Ints  # (search)


class LocalSearch:
    """The tables and scratch space for improving schedules of one model."""

    def __init__(self, model: Model) -> None:
        self._fleet, self._rules, self._objectives = fleet, rules, objectives = (
            model.fleet,
            model.rules,
            model.objectives,
        )
        self._price = model.case.settings.cost.unserved_per_mwh
        names = [metric.objective for metric in objectives]
        self._reserve = names.index("reserve") if "reserve" in names else None
        self._columns = [column for column, name in enumerate(names) if name in TERMS]
        self._terms = [TERMS.index(name) for name in names if name in TERMS]
        self._weeks = None if model.is_probabilistic else by_weeks(model)
        engine = model.system.guide
        self._guide = guide = build_guide(fleet, engine.spectrum)
        self._workspaces = Workspaces(lambda: new_sweep_work(fleet, rules, guide))

        outages = rules.outages
        free = outages.first < outages.last
        self._n_free = max(int(free.sum()), 1)
        self._mean_days = float(outages.duration[free].mean()) if free.any() else 1.0
        size = (outages.mw * outages.duration + 1e-9) ** K("alpha", 0.5)
        self._heat = size / (size[free].mean() if free.any() else 1.0)
        window_days = float((outages.last - outages.first + outages.duration)[free].sum())
        chunks = engine.spectrum.chain.load.shape[1] * model.is_probabilistic
        passes = len(fleet.file_row) * model.case.n_days * (1 + 6 * chunks)
        self.sweep_cycles: float = passes + window_days * (30 + 6 * chunks) + model.cycles(engine)
        if self._weeks:
            self.sweep_cycles = 500.0 * self._moves_per_sweep

    @cached_property
    def _moves_per_sweep(self) -> int:
        outages = self._rules.outages
        return K("moves", 20) * int(((outages.last - outages.first) // 7).sum() + 1)

    def run(
        self, starts: Ints, goals: Goals, random: np.random.Generator, n_jobs: int, is_late: Callable[[], bool] = bool
    ) -> Flags:
        """Improve each schedule in place. Returns which were taken up before `is_late` turned true."""
        streams, is_done = new_streams(random, len(starts)), np.zeros(len(starts), bool)

        def improve(row: int) -> None:
            if row == 0 or not is_late():
                self._improve(starts[row], goals, row, streams[row])
                is_done[row] = True

        share_out(improve, len(starts), n_jobs if self.sweep_cycles * goals.sweeps.sum() > 1e8 else 1)
        return is_done

    def _improve(self, starts: Ints, goals: Goals, row: int, stream: Stream) -> None:
        aim, heat, sweeps = self.aim(goals, row), float(goals.heat[row]), int(goals.sweeps[row])
        if self._weeks and len(self._weeks.free):
            rate = dict(zip(TERMS, aim.share / aim.scale, strict=True))
            hottest, coldest = heat / self._n_free, min(heat, K("xcold", 0.002)) / self._n_free
            prices = Prices(rate["reserve_sq"], rate["shift"], aim.floor, hottest, coldest)
            exchange(self._weeks, prices, sweeps * self._moves_per_sweep, starts, stream)
            return
        self.sweep(starts, aim, self.cooling(heat, sweeps), stream)
        goals.share[row, self._columns] = aim.share[self._terms]

    def sweep(self, starts: Ints, aim: Aim, cooling: Cooling, stream: Stream) -> float:
        """Run sweeps on one schedule in place. Returns the change in merit that the last one predicted."""
        with self._workspaces.borrow() as work:
            return anneal(self._fleet, self._rules, self._guide, aim, cooling, starts, stream, work)

    def aim(self, goals: Goals, row: int) -> Aim:
        """One of the goals in the kernel's terms."""

        def by_term(values: Floats, default: float) -> Floats:
            spread = np.full(len(TERMS), default)
            spread[self._terms] = values[self._columns]
            return spread

        share = by_term(np.maximum(goals.share[row], 1e-3), 0.0)
        return Aim(
            share=share / max(share.sum(), 1e-3),
            target=by_term(goals.target[row], 0.0),
            scale=by_term(goals.scale, 1.0),
            log_floor=by_term(np.array([metric.log_floor or 0.0 for metric in self._objectives]), 0.0),
            pull=float(goals.pull[row]) * K("lpull", 3.0),
            stiffness=float(goals.pull[row]) * K("stiff", 2.0),
            floor=-1.0 if self._reserve is None else float(-goals.target[row, self._reserve] / 100),
            unserved_per_mwh=float(self._price),
        )

    def cooling(self, heat: float, sweeps: int) -> Cooling:
        """Cool from `heat` while the rules grow dearer, then end with greedy sweeps in which they come first."""
        greedy = min(K("greedy", 2), sweeps)
        ramp = np.linspace(0, 1, sweeps - greedy)
        temperature = np.r_[heat * (min(heat, K("cold", 0.004)) / heat) ** ramp, np.zeros(greedy)] / self._n_free
        rate = np.r_[K("p0", 0.3) * K("pramp", 10.0) ** ramp, np.full(greedy, K("pend", 100.0))] / (
            self._n_free * self._mean_days
        )
        rule_rate = np.where(temperature > 0, K("prule", 2.0), 100.0) * rate
        return Cooling(temperature, rate, rule_rate, self._heat, K("growth", 1.3), K("decay", 0.9), K("memory", 0.3))


_searches: WeakKeyDictionary[Model, LocalSearch] = WeakKeyDictionary()


def local_search_of(model: Model) -> LocalSearch:
    """The model's local search, built once."""
    if model not in _searches:
        _searches[model] = LocalSearch(model)
    return _searches[model]


def random_spread(model: Model) -> Floats:
    """How much each objective varies among random schedules: the scale to use before a front is known."""
    outages, random = model.rules.outages, np.random.default_rng(0)
    choices = random.integers(0, (outages.last - outages.first) // model.rules.period + 1, (24, len(outages.first)))
    points = comparable(model.objectives, model.evaluate(outages.first + model.rules.period * choices)[0])
    return np.maximum(points.std(axis=0), 1e-9 * np.abs(points).max(axis=0) + 1e-12)


class BestStartSweep(Repair):
    """Local search for any pymoo algorithm: pass it as `repair=`. It includes `ScheduleRepair`.

    Each sweep prices every start of every outage and moves it to a good one. A schedule is pushed towards the front
    from where it stands, so that the population keeps its spread.

    Args:
        sweeps: for each schedule. One costs about as much as eight evaluations.
    """

    def __init__(self, sweeps: int = 8) -> None:
        super().__init__()
        self.sweeps = sweeps

    def _do(self, problem: Problem, X: Floats, random_state: np.random.Generator | None = None, **kwargs: Any) -> Ints:
        model = model_of(problem)
        starts = model.starts(np.clip(np.asarray(X, float), problem.xl, problem.xu))
        random, count = own_generator(random_state, starts), len(starts)
        points = comparable(model.objectives, model.evaluate(starts, problem.n_jobs)[0])
        scale = np.maximum(np.ptp(points, axis=0), random_spread(model))
        goals = Goals(
            scale=scale,
            share=random.dirichlet(np.ones(problem.n_obj), count),
            target=np.maximum(points - scale * random.exponential(0.1, points.shape), model.least_possible),
            pull=np.ones(count),
            heat=np.full(count, 0.03),
            sweeps=np.full(count, self.sweeps),
        )
        local_search_of(model).run(starts, goals, random, problem.n_jobs)
        mend(model, starts, random, problem.n_jobs)
        return model.variables(starts)
