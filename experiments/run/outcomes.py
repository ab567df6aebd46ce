"""The ways in which a run can end without a finished front."""

import math
from pathlib import Path

from gms_moo.case.log import counted
from gms_moo.errors import InfeasibleError
from gms_moo.experiments.run.folder import (
    LEAST_VIOLATING,
)
from gms_moo.experiments.run.result import Result

_MOST_LISTED = 12


class NoPlanError(InfeasibleError):
    """A run ended without a feasible plan. `result.least_violating` is the schedule that came nearest."""

    result: Result


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a run. `result` is the front so far, or None if there was none yet."""

    result: Result | None = None


def with_plans(result: Result, folder: Path | None, *, is_stored: bool = True) -> Result:
    """The result if it has a plan; otherwise raise, saying why there is none."""
    if result.least_violating is None:
        return result
    run = result.run
    broken = [violation["message"] for violation in run["violations"]]
    where = f", saved as {folder / LEAST_VIOLATING}," if folder and is_stored else ""
    conflict = run.get("conflict", [])
    is_proved = run["method"] == "enumeration"
    if run["proofs"]:
        findings = [
            *run["proofs"],
            f"The least-violating schedule found{where} has {counted(len(broken), 'violation')}.",
        ]
    elif all(violation["kind"] == "requirement" for violation in run["violations"]):
        verdict = "No schedule meets" if is_proved else "No plan was found that meets"
        findings = [
            f"{verdict} the {each['rule']}. The nearest value found is {each.get('found', math.inf):,.10g}."
            for each in run["violations"]
        ]
        if len(result.case.settings.require) > 1:
            findings.append("That is in the schedule that comes nearest to all the requirements together.")
        findings.append(f"The nearest schedule{where} keeps every rule. Loosen the requirement, or the rules.")
    else:
        verdict = "No schedule is feasible" if is_proved or conflict else "No feasible plan was found"
        more = [f"and {len(broken) - _MOST_LISTED} more"] if len(broken) > _MOST_LISTED else []
        listed = "".join(f"\n  {line}" for line in broken[:_MOST_LISTED] + more)
        findings = [f"{verdict}. The least-violating schedule{where} breaks:{listed}"]
    if folder and not is_stored:
        findings.append(f"The earlier run in {folder} is kept. To save that schedule, choose another folder.")
    error = NoPlanError(*conflict, *findings)
    error.result = result
    raise error
