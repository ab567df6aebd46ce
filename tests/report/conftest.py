import pytest

import gms_moo
from support.runs import small_case


@pytest.fixture(scope="session")
def result():
    """A true front of twenty plans, with awkward names and a requested plan that breaks the floor."""
    return gms_moo.solve(small_case(), max_plans=20, jobs=1)
