import pytest

import gms_moo
from gms_moo.experiments.grid import run_grid
from support.grids import small_grid
from support.runs import small_case


@pytest.fixture(scope="session")
def result():
    """A true front of twenty plans, with awkward names and a requested plan that breaks the floor."""
    return gms_moo.solve(small_case(), max_plans=20, jobs=1)


@pytest.fixture(scope="session")
def study(tmp_path_factory):
    """A part of the study: cases 1 and 4, for reserve alone and for the front."""
    grid = small_grid(
        study="paper",
        scenario=[{"name": "case 1", "set": {"solar.capacity_mw": 0}}, {"name": "case 4"}],
        objectives=["reserve", "reserve,cost,lole,co2"],
    )
    return run_grid(grid, tmp_path_factory.mktemp("study"), jobs=1)
