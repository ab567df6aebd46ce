import pandas as pd
import pytest

from gms_moo import Case, InputError


@pytest.fixture
def build():
    """Builds a case of two units and 28 days from Monday 2018-01-01. Keywords add or replace columns."""

    def build(units=None, outages=None, series=None, settings=None, weather=(), days=28, first_day="2018-01-01"):
        time = pd.date_range(first_day, periods=24 * days, freq="h")
        return Case(
            pd.DataFrame({"name": ["a", "b"], "capacity_mw": [100, 50]} | (units or {})),
            pd.DataFrame({"unit": ["a"], "duration_days": 3} | (outages or {})),
            pd.DataFrame({"time": time, "load_mw": 80.0} | (series or {})),
            settings,
            weather,
        )

    return build


@pytest.fixture
def findings(build):
    """What building such a case raises."""

    def findings(**parts):
        with pytest.raises(InputError) as caught:
            build(**parts)
        return caught.value.findings

    return findings
