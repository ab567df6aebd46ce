"""What a sweep says that it changed, beside what it did."""

import numpy as np

from gms_moo.operators.local_search.cooling import one_pass
from gms_moo.operators.local_search.draws import new_streams
from gms_moo.operators.local_search.searcher import local_search_of
from gms_moo.problems.objectives import OBJECTIVES

ADDITIVE = ("cost", "co2", "lole", "eens", "reserve_sq", "shift", "moved")


def predicted_and_actual(problem, x, rates, rule_rate, temperature, seed):
    """One sweep under fixed linear rates: its own account of the change in objective, and that of re-evaluation."""
    scorer = problem.scorer
    terms = local_search_of(scorer).terms
    by_column = {OBJECTIVES[name].column: rate for name, rate in rates.items()}
    rate = np.array([by_column.get(column, 0.0) for column in terms.columns])
    weights = (rate > 0) / (rate > 0).sum()
    aim = terms.linear_aim(weights)._replace(scale=np.divide(weights, rate, out=np.ones_like(rate), where=rate > 0))
    starts = scorer.starts(x[None])[0]
    cooling = one_pass(len(starts), temperature, rule_rate)
    predicted = local_search_of(scorer).sweep(starts, aim, cooling, new_streams(np.random.default_rng(seed), 1)[0])
    F, G = problem.evaluate(np.array([x, scorer.variables(starts[None])[0]]))
    objective = F @ [rates[name] for name in problem.objectives] + rule_rate * G.sum(axis=1)
    return predicted, objective[1] - objective[0], G
