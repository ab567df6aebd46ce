import numpy as np
import pytest

from support.series import WEEK, csv

DAYLIGHT = np.where((WEEK.hour > 7) & (WEEK.hour < 17), 30.0, 0)


@pytest.mark.parametrize(
    ("faulty", "value", "words"),
    [
        (slice(32, 33), 9999, ("spikes", "9,999 MW at 2018-01-02 08:00 (row 34)")),
        (slice(0, 3), 180, ("spikes", "180 MW at 2018-01-01 00:00 (row 2)")),
        (slice(167, 168), 10, ("dips", "10 MW at 2018-01-07 23:00 (row 169)")),
        (slice(50, 100), 0, ("zeros", "50 h from 2018-01-03 02:00 (row 52)")),
    ],
)
def test_an_outlier_of_load_is_kept_and_warned_of_by_its_row(read, faulty, value, words):
    load = np.full(168, 100)
    load[faulty] = value
    case = read(series=csv(WEEK, load, "time,Demand"))
    (warning,) = case.warnings
    assert all(word in warning for word in ("Demand", *words))
    assert case.series["load_mw"].tolist() == load.tolist()


def test_a_daily_peak_and_the_night_are_no_outliers(read):
    sun = csv(WEEK, DAYLIGHT, "time,solar_mw")
    assert read('solar.file = "sun.csv"', series=csv(WEEK, 60 + 80 * (WEEK.hour == 18)), sun=sun).warnings == ()


def test_solar_with_a_spike_and_dark_days_is_warned_of(read):
    output = np.where(WEEK.day < 5, 0, DAYLIGHT)
    output[108] = 300
    spike, zeros = read('solar.file = "sun.csv"', series=csv(WEEK), sun=csv(WEEK, output, "time,solar_mw")).warnings
    assert "300 MW at 2018-01-05 12:00" in spike
    assert "104 h from 2018-01-01 00:00" in zeros
