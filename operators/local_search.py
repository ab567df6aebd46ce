"""Local search: annealing a batch of schedules, each towards its own goal in objective space.

Temperatures and penalties are in *merit*: the objectives, each divided by its scale, under weights that sum to one.
Dividing by the number of outages makes the same constants serve a case of any size.
"""

from collections.abc import Callable
from dataclasses import dataclass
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
from gms_moo.operators.merit import TERMS, Aim
from gms_moo.operators.repair import mend
from gms_moo.operators.sweep import NO_PARENTS, Cooling, anneal, new_sweep_work
from gms_moo.problems.model import Model
from gms_moo.problems.objectives import comparable, minimised
from gms_moo.problems.problem import model_of, starts_within

_COLDEST = 0.006  # the last temperature before the greedy sweeps
_MELTED_RATE, _COLD_RATE, _GREEDY_RATE = 0.1, 500.0, 1000.0  # for a day's breach: when melted, at the coldest, at zero
_PULL, _STIFFNESS = 3.0, 2.0  # of a steered search; see `Aim`
_EXCHANGES_PER_START = 20  # the exchange moves that stand for one sweep
_LEAST_SHARED_CYCLES = 5e7  # less work than this is not worth a second thread


@dataclass(frozen=True)
class Goals:
    """What each of a batch of local searches is after. Columns are the objectives, in `comparable` form.

    Reserve is kept at its target as a floor. The other objectives are weighed by `share`, which in a steered search
    drifts towards those that lag behind their targets.
    """

    scale: Floats  # (objective): the differences that count as one
    share: Floats  # (search, objective); updated by the search
    target: Floats  # (search, objective)
    is_steered: Flags  # (search)
    heat: Floats  # (search): the first temperature; about one melts a schedule
    sweeps: Ints  # (search)


class LocalSearch:
    """The tables and scratch space for improving schedules of one model.

    Attributes:
        spread: how much each objective varies among random schedules: the scale to use before a front is known.
        sweep_cycles: a rough count of the processor cycles for one sweep.
    """

    def __init__(self, model: Model) -> None:
        fleet, rules, engine = model.fleet, model.rules, model.system.guide
        self._fleet, self._rules, self._price = fleet, rules, float(model.case.settings.cost.unserved_per_mwh)
        names = [metric.objective for metric in model.objectives]
        self._reserve = names.index("reserve") if "reserve" in names else None
        self._columns = [column for column, name in enumerate(names) if name in TERMS]
        self._terms = [TERMS.index(name) for name in names if name in TERMS]
        self._log_floor = np.array([metric.log_floor or 0.0 for metric in model.objectives])
        self._guide = guide = build_guide(fleet, engine.spectrum)
        self._workspaces = Workspaces(lambda: new_sweep_work(fleet, rules, guide))

        outages = rules.outages
        choices = (outages.last - outages.first) // rules.period + 1
        drawn = outages.first + rules.period * np.random.default_rng(0).integers(0, choices, (24, len(choices)))
        columns = model.metrics(drawn, engine if model.is_probabilistic else None)[0]
        self.spread = _deviation(comparable(model.objectives, minimised(model.objectives, columns)))
        self._spread_of_squares = float(_deviation(columns["reserve_sq_mw2"]))

        free = choices > 1
        self._n_free = max(int(free.sum()), 1)
        self._free_days = max(float(outages.duration[free].sum()), 1.0)
        size = (outages.mw * outages.duration + 1e-9) ** 0.25  # larger outages feel larger differences
        self._heat = size / (size[free].mean() if free.any() else 1.0)
        self._weeks = by_weeks(model) if free.any() and not model.is_probabilistic else None
        self._moves_per_sweep = _EXCHANGES_PER_START * int(choices.sum())

        bands = (engine.spectrum.chain.load.shape[1] + 1) * model.is_probabilistic
        risk_chunks = engine.spectrum.risk.tilted_chunks * model.is_probabilistic
        passing = 6 * bands * len(fleet.file_row) * model.case.n_days
        pricing = (25 + 5 * (bands + risk_chunks)) * float(
            (outages.last - outages.first + outages.duration)[free].sum()
        )
        sweeping = passing + pricing + 2000 * self._n_free + model.cycles(engine if model.is_probabilistic else None)
        self.sweep_cycles: float = 600.0 * self._moves_per_sweep if self._weeks else sweeping + 30_000

    def run(
        self, starts: Ints, goals: Goals, random: np.random.Generator, n_jobs: int, is_late: Callable[[], bool] = bool
    ) -> Flags:
        """Improve each schedule in place. Returns which were taken up before `is_late` turned true."""
        streams, is_done = new_streams(random, len(starts)), np.zeros(len(starts), bool)
        longest_first = np.argsort(-goals.sweeps, kind="stable")

        def improve(turn: int) -> None:
            row = int(longest_first[turn])
            is_done[row] = turn == 0 or not is_late()
            if is_done[row] and goals.sweeps[row]:
                self._improve(starts[row], goals, row, streams[row])

        share_out(improve, len(starts), n_jobs if self.sweep_cycles * goals.sweeps.sum() > _LEAST_SHARED_CYCLES else 1)
        return is_done

    def inherit(self, starts: Ints, parents: Ints, goals: Goals, random: np.random.Generator, n_jobs: int) -> None:
        """Give each outage the better of its two starts in `parents`, (schedule, parent, outage), in place."""
        streams, greedy = new_streams(random, len(starts)), self._cooling(_COLDEST, 1)

        def choose(row: int) -> None:
            self.sweep(starts[row], self._aim(goals, row), greedy, streams[row], np.ascontiguousarray(parents[row]))

        share_out(choose, len(starts), n_jobs if self.sweep_cycles * len(starts) > _LEAST_SHARED_CYCLES else 1)

    def sweep(self, starts: Ints, aim: Aim, cooling: Cooling, stream: Stream, parents: Ints = NO_PARENTS) -> float:
        """Run sweeps on one schedule in place. Returns the change in merit that the last one predicted."""
        with self._workspaces.borrow() as work:
            return anneal(self._fleet, self._rules, self._guide, aim, cooling, parents, starts, stream, work)

    def _improve(self, starts: Ints, goals: Goals, row: int, stream: Stream) -> None:
        aim, heat, sweeps = self._aim(goals, row), float(goals.heat[row]), int(goals.sweeps[row])
        if self._weeks:
            rate = dict(zip(TERMS, aim.share / aim.scale, strict=True))
            hottest, coldest = heat / self._n_free, min(heat, _COLDEST / 2) / self._n_free
            prices = Prices(rate["reserve_sq"], rate["shift"], aim.floor, hottest, coldest)
            exchange(self._weeks, prices, sweeps * self._moves_per_sweep, starts, stream)
        else:
            self.sweep(starts, aim, self._cooling(heat, sweeps), stream)
            goals.share[row, self._columns] = aim.share[self._terms]

    def _aim(self, goals: Goals, row: int) -> Aim:
        """One of the goals in the kernel's terms."""

        def by_term(values: Floats, default: float) -> Floats:
            spread = np.full(len(TERMS), default)
            spread[self._terms] = values[self._columns]
            return spread

        share, scale = by_term(np.maximum(goals.share[row], 1e-3), 0.0), by_term(goals.scale, 1.0)
        if not self._terms:
            # Many schedules tie on the least reserve. Levelling leads towards it, and picks a safe one among them.
            share[TERMS.index("reserve_sq")], scale[TERMS.index("reserve_sq")] = 1.0, self._spread_of_squares
        return Aim(
            share=share / share.sum(),
            target=by_term(goals.target[row], 0.0),
            scale=scale,
            log_floor=by_term(self._log_floor, 0.0),
            pull=_PULL if goals.is_steered[row] else 0.0,
            stiffness=_STIFFNESS if goals.is_steered[row] else 0.0,
            floor=-1.0 if self._reserve is None else float(-goals.target[row, self._reserve] / 100),
            unserved_per_mwh=self._price,
        )

    def _cooling(self, heat: float, sweeps: int) -> Cooling:
        """Cool from `heat` while breaches grow dearer, then end greedily, with the rules first.

        A melted schedule finds better arrangements if it may pass through breaches. Any other must not: its last sweep
        would have to undo them all at once, and would spoil the schedule.
        """
        greedy = 1 if sweeps < 12 else 2
        temperature = np.r_[np.geomspace(heat, min(heat, _COLDEST), sweeps - greedy), np.zeros(greedy)] / self._n_free
        first_rate = _MELTED_RATE if heat >= 1 else _COLD_RATE * min(_COLDEST / heat, 1)
        rates = np.geomspace(first_rate, _COLD_RATE, sweeps - greedy)
        floor_rate = np.r_[rates, np.full(greedy, _GREEDY_RATE)] / self._free_days
        return Cooling(temperature, floor_rate, np.where(temperature > 0, 2, 100) * floor_rate, self._heat)


def _deviation(values: Floats) -> Floats:
    """The deviation down the rows, kept above the engines' rounding so that a constant can be divided by it."""
    return np.maximum(values.std(axis=0), 1e-9 * np.abs(values).max(axis=0) + 1e-12)


_searches: WeakKeyDictionary[Model, LocalSearch] = WeakKeyDictionary()


def local_search_of(model: Model) -> LocalSearch:
    """The model's local search, built once."""
    if model not in _searches:
        _searches[model] = LocalSearch(model)
    return _searches[model]


def goals_near(model: Model, starts: Ints, sweeps: int, random: np.random.Generator, n_jobs: int) -> Goals:
    """For each schedule, a goal that is a little better than it in every objective."""
    points, count = comparable(model.objectives, model.evaluate(starts, n_jobs)[0]), len(starts)
    scale = np.maximum(np.ptp(points, axis=0), local_search_of(model).spread)
    return Goals(
        scale=scale,
        share=random.dirichlet(np.ones(len(scale)), count),
        target=np.maximum(points - scale * random.exponential(0.1, points.shape), model.least_possible),
        is_steered=np.ones(count, bool),
        heat=np.full(count, 0.05),
        sweeps=np.full(count, sweeps),
    )


class BestStartSweep(Repair):
    """Local search for any pymoo algorithm: pass it as `repair=`. It includes `ScheduleRepair`.

    Each sweep prices every start of every outage and moves it to a good one. A schedule is pushed towards the front
    from where it stands, so that the population keeps its spread.

    Args:
        sweeps: for each schedule. One costs about as much as eight evaluations.
    """

    def __init__(self, sweeps: int = 6) -> None:
        super().__init__()
        self.sweeps = sweeps

    def _do(self, problem: Problem, X: Floats, random_state: np.random.Generator | None = None, **kwargs: Any) -> Ints:
        model, starts = model_of(problem), starts_within(problem, X)
        random = own_generator(random_state, starts)
        goals = goals_near(model, starts, self.sweeps, random, problem.n_jobs)
        local_search_of(model).run(starts, goals, random, problem.n_jobs)
        mend(model, starts, random, problem.n_jobs)
        return model.variables(starts)
