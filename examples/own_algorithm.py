"""Run stock NSGA-II from pymoo on a maintenance problem, with the operators of gms-moo."""

from pathlib import Path

from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

import gms_moo
from gms_moo.operators import BestStartSweep, ScheduleDuplicates, SeasonCrossover, StartMutation, StartSampling
from gms_moo.problems import MaintenanceProblem

case = gms_moo.load_case(Path(__file__).parent / "every-rule")
problem = MaintenanceProblem(case, objectives=["cost", "lole"])
algorithm = NSGA2(
    pop_size=30,
    sampling=StartSampling(),
    crossover=SeasonCrossover(),
    mutation=StartMutation(),
    repair=BestStartSweep(sweeps=4),  # or ScheduleRepair(), to mend without improving
    eliminate_duplicates=ScheduleDuplicates(),
)
result = minimize(problem, algorithm, ("n_gen", 10), seed=1)

safest = problem.schedule(result.X[result.F[:, 1].argmin()])
print(f"{len(result.X)} plans. The safest:")
print(safest.to_string(index=False))
print(gms_moo.evaluate(case, safest))
