"""Local search: annealing a batch of schedules, each towards its own goal in objective space."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gms_moo.engine import estimates
from gms_moo.engine.arrays import Flags, Floats, Ints
from gms_moo.engine.parallel import Workspaces, share_out
from gms_moo.operators.local_search.cooling import COLDEST, Cooler, Cooling
from gms_moo.operators.local_search.draws import Stream, new_streams
from gms_moo.operators.local_search.effects import build_surrogate
from gms_moo.operators.local_search.exchange import Prices, by_weeks, exchange
from gms_moo.operators.local_search.scalarising import LEAST_WEIGHT, TERMS, Aim
from gms_moo.operators.local_search.sweep import NO_PARENTS, anneal, new_sweep_work
from gms_moo.problems.objectives import comparable, minimised
from gms_moo.problems.scorer import Scorer

_PULL, _STIFFNESS = 3.0, 2.0  # of a steered search; see `Aim`
_EXCHANGES_PER_START = 20  # the exchange moves that stand for one sweep
_RANDOM_SCHEDULES = 24  # from which the objectives' spread is measured
_NEAR_STEP, _NEAR_HEAT = 0.1, 0.05  # of a goal near a schedule: its mean distance in scales, and its temperature


@dataclass(frozen=True)
class Goals:
    """What each of a batch of local searches is after. Columns are the objectives, in `comparable` form.

    Reserve is kept at its target as a floor. The other objectives are weighed, and in a steered search the weights
    drift towards those that lag behind their targets.
    """

    scale: Floats  # (objective): the differences that count as one
    weights: Floats  # (search, objective); updated by the search
    target: Floats  # (search, objective): the reference point
    is_steered: Flags  # (search)
    heat: Floats  # (search): the first temperature
    sweeps: Ints  # (search)


class LocalSearch:
    """The tables and scratch space for improving schedules of one problem.

    Attributes:
        spread: how much each objective varies among random schedules: the scale to use before a front is known.
        sweep_cycles: an estimate of the work in one sweep.
    """

    def __init__(self, scorer: Scorer) -> None:
        fleet, rules = scorer.fleet, scorer.rules
        self._model = scorer
        names = [metric.objective for metric in scorer.objectives]
        self._reserve = names.index("reserve") if "reserve" in names else None
        self._columns = [column for column, name in enumerate(names) if name in TERMS]
        self._terms = [TERMS.index(name) for name in names if name in TERMS]
        self._log_floor = np.array([metric.log_floor or 0.0 for metric in scorer.objectives])
        self._surrogate = build_surrogate(fleet, scorer.simulator.surrogate.spectrum)
        self._engine = scorer.simulator.surrogate if scorer.is_probabilistic else None
        self._workspaces = Workspaces(lambda: new_sweep_work(fleet, rules, self._surrogate))
        self._cooler = Cooler(rules.outages)

        choices = (rules.outages.last - rules.outages.first) // rules.period + 1
        drawn = np.random.default_rng(0).integers(0, choices, (_RANDOM_SCHEDULES, len(choices)))
        columns = scorer.metrics(rules.outages.first + rules.period * drawn, self._engine)[0]
        self.spread = _deviation(comparable(scorer.objectives, minimised(scorer.objectives, columns)))
        self._spread_of_squares = float(_deviation(columns["reserve_sq_mw2"]))

        self._weeks = by_weeks(scorer) if (choices > 1).any() and not scorer.is_probabilistic else None
        self._moves_per_sweep = _EXCHANGES_PER_START * int(choices.sum())
        self.sweep_cycles = self._estimate_sweep()

    def _estimate_sweep(self) -> float:
        if self._weeks:
            return estimates.exchange_cycles(self._moves_per_sweep)
        scorer, spectrum = self._model, self._surrogate.spectrum
        outages = scorer.rules.outages
        window_days = outages.last - outages.first + outages.duration
        return estimates.sweep_cycles(
            unit_days=len(scorer.fleet.file_row) * scorer.case.n_days,
            window_days=float(window_days[outages.first < outages.last].sum()),
            n_visited=self._cooler.n_free,
            chain_bands=spectrum.chain.load.shape[1] + 1 if self._engine else 0,
            risk_bands=spectrum.risk.tilted_chunks if self._engine else 0,
            scoring_cycles=scorer.cycles(self._engine),
        )

    def goals_near(self, starts: Ints, sweeps: int, random: np.random.Generator, n_jobs: int) -> Goals:
        """For each schedule, a goal that is a little better than it in every objective."""
        scorer, count = self._model, len(starts)
        points = comparable(scorer.objectives, scorer.evaluate(starts, n_jobs)[0])
        scale = np.maximum(np.ptp(points, axis=0), self.spread)
        return Goals(
            scale=scale,
            weights=random.dirichlet(np.ones(len(scale)), count),
            target=np.maximum(points - scale * random.exponential(_NEAR_STEP, points.shape), scorer.least_possible),
            is_steered=np.ones(count, bool),
            heat=np.full(count, _NEAR_HEAT),
            sweeps=np.full(count, sweeps),
        )

    def run(
        self, starts: Ints, goals: Goals, random: np.random.Generator, n_jobs: int, is_late: Callable[[], bool] = bool
    ) -> Flags:
        """Improve each schedule in place. Returns which were taken up before `is_late` turned true."""
        streams = new_streams(random, len(starts))
        is_done = np.zeros(len(starts), bool)
        longest_first = np.argsort(-goals.sweeps, kind="stable")

        def improve(turn: int) -> None:
            row = int(longest_first[turn])
            is_done[row] = turn == 0 or not is_late()
            if is_done[row] and goals.sweeps[row]:
                self._improve(starts[row], goals, row, streams[row])

        share_out(improve, len(starts), self._threads(int(goals.sweeps.sum()), n_jobs))
        return is_done

    def inherit(self, starts: Ints, parents: Ints, goals: Goals, random: np.random.Generator, n_jobs: int) -> None:
        """Give each outage the better of its two starts in `parents`, (schedule, parent, outage), in place."""
        streams = new_streams(random, len(starts))
        greedy = self._cooler.cooling(COLDEST, sweeps=1)

        def choose(row: int) -> None:
            self.sweep(starts[row], self._aim(goals, row), greedy, streams[row], np.ascontiguousarray(parents[row]))

        share_out(choose, len(starts), self._threads(len(starts), n_jobs))

    def sweep(self, starts: Ints, aim: Aim, cooling: Cooling, stream: Stream, parents: Ints = NO_PARENTS) -> float:
        """Run sweeps on one schedule in place. Returns the change in the objective that the last predicted."""
        scorer = self._model
        with self._workspaces.borrow() as work:
            return anneal(scorer.fleet, scorer.rules, self._surrogate, aim, cooling, parents, starts, stream, work)

    def _threads(self, sweeps: int, n_jobs: int) -> int:
        return n_jobs if sweeps * self.sweep_cycles > estimates.LEAST_SHARED_SWEEP_CYCLES else 1

    def _improve(self, starts: Ints, goals: Goals, row: int, stream: Stream) -> None:
        aim = self._aim(goals, row)
        heat, sweeps = float(goals.heat[row]), int(goals.sweeps[row])
        if self._weeks:
            rate = dict(zip(TERMS, aim.weights / aim.scale, strict=True))
            hottest = heat / self._cooler.n_free
            coldest = min(heat, COLDEST / 2) / self._cooler.n_free
            prices = Prices(rate["reserve_sq"], rate["shift"], aim.floor, hottest, coldest)
            exchange(self._weeks, prices, sweeps * self._moves_per_sweep, starts, stream)
        else:
            self.sweep(starts, aim, self._cooler.cooling(heat, sweeps), stream)
            goals.weights[row, self._columns] = aim.weights[self._terms]

    def _aim(self, goals: Goals, row: int) -> Aim:
        """One of the goals in the kernel's terms."""

        def by_term(values: Floats, default: float) -> Floats:
            terms = np.full(len(TERMS), default)
            terms[self._terms] = values[self._columns]
            return terms

        weights = by_term(np.maximum(goals.weights[row], LEAST_WEIGHT), 0.0)
        scale = by_term(goals.scale, 1.0)
        if not self._terms:
            # Many schedules tie on the least reserve. Levelling leads towards it, and picks a safe one among them.
            levelling = TERMS.index("reserve_sq")
            weights[levelling], scale[levelling] = 1.0, self._spread_of_squares
        return Aim(
            weights=weights / weights.sum(),
            target=by_term(goals.target[row], 0.0),
            scale=scale,
            log_floor=by_term(self._log_floor, 0.0),
            pull=_PULL if goals.is_steered[row] else 0.0,
            stiffness=_STIFFNESS if goals.is_steered[row] else 0.0,
            floor=-1.0 if self._reserve is None else float(-goals.target[row, self._reserve] / 100),
            unserved_per_mwh=float(self._model.case.settings.cost.unserved_per_mwh),
        )


def local_search_of(scorer: Scorer) -> LocalSearch:
    """The scorer's local search, built on first use."""
    if not isinstance(scorer.local_search, LocalSearch):
        scorer.local_search = LocalSearch(scorer)
    return scorer.local_search


def _deviation(values: Floats) -> Floats:
    """The deviation down the rows, kept above the engines' rounding so that a constant can be divided by it."""
    return np.maximum(values.std(axis=0), 1e-9 * np.abs(values).max(axis=0) + 1e-12)
