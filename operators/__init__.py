"""pymoo operators on integer starts. Each works in any pymoo algorithm that runs on a `MaintenanceProblem`."""

from gms_moo.operators.best_start import BestStartSweep
from gms_moo.operators.crossover import SeasonCrossover
from gms_moo.operators.duplicates import ScheduleDuplicates
from gms_moo.operators.mutation import StartMutation
from gms_moo.operators.repair import ScheduleRepair
from gms_moo.operators.sampling import StartSampling

__all__ = [
    "BestStartSweep",
    "ScheduleDuplicates",
    "ScheduleRepair",
    "SeasonCrossover",
    "StartMutation",
    "StartSampling",
]
