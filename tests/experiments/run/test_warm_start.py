import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2

from gms_moo import InputError, solve
from support.grids import small_case

OBJECTIVES = ["cost", "co2_t", "lole_h"]
BRIEF = {"objectives": "cost,co2,lole", "generations": 1, "max_plans": 10}


@pytest.fixture(scope="module")
def earlier(tmp_path_factory):
    case, folder = small_case(), tmp_path_factory.mktemp("earlier")
    case = case.replace(outages=case.outages.assign(requested_start=case.days[9]))
    return solve(case, **BRIEF | {"generations": 4}, out=folder), folder


@pytest.mark.parametrize("form", ["result", "folder", "table", "file"])
@pytest.mark.parametrize("how", [{"sweeps": 0}, {"seed": 2}, {"algorithm": NSGA2(pop_size=6)}])
def test_every_given_plan_is_matched_or_bettered(earlier, form, how):
    result, folder = earlier
    source = {"result": result, "folder": folder, "table": result.schedules, "file": folder / "schedules.csv"}[form]
    found = solve(result.case, **BRIEF, **how, start_from=source).front[OBJECTIVES].to_numpy()
    assert len(found) <= 10
    assert (found[:, None] <= result.front[OBJECTIVES].to_numpy()).all(axis=2).any(axis=0).all()


def test_plans_of_another_case_are_fitted_to_this_one(earlier):
    result, _ = earlier
    outages = result.case.outages.assign(latest_start=result.case.days[12])
    outages.loc[0, "id"] = "new"
    found = solve(result.case.replace(outages=outages), **BRIEF, sweeps=0, start_from=result)
    assert (found.schedules["start"] <= result.case.days[12]).all()
    left_out, unplaced = found.run["start_from"]["notes"]
    assert left_out.endswith("of another case: u1.")
    assert "no start for new" in unplaced


def test_what_is_no_run_of_this_system_is_refused(earlier):
    result, _ = earlier
    with pytest.raises(InputError, match="none of this case's outages"):
        solve(result.case, start_from=result.schedule(1).assign(id=np.arange(8)))
    with pytest.raises(InputError, match="Give a Result"):
        solve(result.case, start_from=3)
