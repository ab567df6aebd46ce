from types import SimpleNamespace

import numpy as np
import pytest

from gms_moo.operators.local_search.cooling import Cooler

# Three free outages of 1, 35 and 114 MW-days, whose mean is 50, and a fixed one.
OUTAGES = SimpleNamespace(
    mw=np.array([1.0, 7, 57, 500]), duration=np.array([1, 5, 2, 9]), first=np.zeros(4), last=np.array([9, 9, 9, 0])
)


def test_uneven_sweeps_have_three_passes_that_visit_by_size():
    cooling = Cooler(OUTAGES, favours_large=True).cooling(0.192, sweeps=3, is_even=False)
    assert 3 * cooling.temperature == pytest.approx([0.192, 0.096, 0.048, 0.024, 0.012, 0.006, 0])
    assert cooling.takes_stock.tolist() == [True, False, False, True, False, False, True]
    assert cooling.share[:3] == pytest.approx([0.05, 0.5, 1])


@pytest.mark.parametrize(("favours_large", "is_even"), [(True, True), (False, False)])
def test_other_sweeps_visit_every_outage_once(favours_large, is_even):
    cooling = Cooler(OUTAGES, favours_large=favours_large).cooling(0.192, sweeps=3, is_even=is_even)
    assert 3 * cooling.temperature == pytest.approx([0.192, 0.006, 0])
    assert cooling.takes_stock.all()
    assert (cooling.share == 1).all()
