"""One run, its result, and grids of runs."""

from gms_moo.experiments.choosing import pick
from gms_moo.experiments.result import Result, load_run
from gms_moo.experiments.solving import Interrupted, NoPlanError, Progress, solve

__all__ = ["Interrupted", "NoPlanError", "Progress", "Result", "load_run", "pick", "solve"]
