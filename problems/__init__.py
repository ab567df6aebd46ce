"""The pymoo Problem, and the exact evaluation of a single schedule."""

from gms_moo.problems.checker import Violation
from gms_moo.problems.evaluation import Evaluation, evaluate, requested_schedule
from gms_moo.problems.problem import MaintenanceProblem
from gms_moo.problems.reasons import why_here

__all__ = ["Evaluation", "MaintenanceProblem", "Violation", "evaluate", "requested_schedule", "why_here"]
