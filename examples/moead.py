"""MOEA/D with our operators. It takes no constraints, so `solve` gives it scaled objectives with a penalty."""

from pymoo.algorithms.moo.moead import MOEAD
from pymoo.util.ref_dirs import get_reference_directions

import gms_moo
from gms_moo.operators import ScheduleRepair, SeasonCrossover, StartMutation, StartSampling

algorithm = MOEAD(
    get_reference_directions("uniform", 2, n_partitions=11),
    n_neighbors=4,
    sampling=StartSampling(),
    crossover=SeasonCrossover(),
    mutation=StartMutation(),
    repair=ScheduleRepair(),
)
case = gms_moo.load_case("rts-79")
result = gms_moo.solve(case, objectives=["cost", "lole"], algorithm=algorithm, generations=5)

print(result.front[["plan", "cost", "lole_h"]].to_string(index=False))  # feasible plans, in their own units
print(gms_moo.evaluate(case, result.schedule(result.compromise())))
