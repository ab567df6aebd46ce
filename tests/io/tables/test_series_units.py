import pandas as pd
import pytest

from support.series import WEEK, csv, hours


@pytest.mark.parametrize(
    ("name", "header"),
    [("load_mw", "Load (MVA)"), ("load_mw", "Load (%)"), ("load_mw", "Load [10 MW]"), ("solar_cf", "PV (MW)")],
)
def test_a_unit_that_cannot_be_converted_is_refused_until_scale_settles_it(read, refusal, name, header):
    toml, series = f'[series]\ncolumns.{name} = "{header}"\n', csv(WEEK, "0.5,1", f"time,{header},load_mw")
    message = refusal(toml, series=series)
    assert header in message
    assert f"scale.{name}" in message
    assert set(read(f"{toml}scale.{name} = 0.5", series=series).series[name]) == {0.25}


def test_energy_becomes_power_column_by_column_and_step_by_step(read):
    times = hours("2018-01-01", 1).append(pd.date_range("2018-01-02", periods=96, freq="15min"))
    series = csv(times, ["20,80"] * 24 + ["20,20"] * 96, "time,North (MW),South (MWh)")
    case = read('series.columns.load_mw = ["North (MW)", "South (MWh)"]', series=series)
    assert set(case.series["load_mw"]) == {100}
