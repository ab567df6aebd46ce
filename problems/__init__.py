"""The pymoo Problem, and the exact evaluation of a single schedule."""

from gms_moo.problems.checker import Violation
from gms_moo.problems.evaluation import Evaluation, evaluate, requested_schedule
from gms_moo.problems.problem import MaintenanceProblem

__all__ = ["Evaluation", "MaintenanceProblem", "Violation", "evaluate", "requested_schedule"]
