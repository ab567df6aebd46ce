import pytest

from support.series import HOURS, LOAD, iso, table


def without(start, stop):
    return table("time,load_mw", iso, HOURS.delete(range(start, stop)), LOAD[:start] + LOAD[stop:])


SUN = table("date,hour,PV", lambda t: f"2016-{t:%m-%d},{t.hour + 1}", loads=[0, 20, 40] * 24)
SOLAR = '[solar]\nfile = "sun.csv"\ncolumns.solar_mw = "PV"\n'


@pytest.mark.parametrize(
    ("keys", "overrides", "capacity", "factor"),
    [
        ("capacity_mw = 80", None, 80, 0.25),
        ("capacity_mw = 80", {"solar.capacity_mw": 800}, 800, 0.25),
        ("capacity_mw = 500\nmeasured_capacity_mw = 100", None, 500, 0.2),
        ("", None, 40, 0.5),
    ],
)
def test_megawatts_of_another_file_and_year_become_factors(read, keys, overrides, capacity, factor):
    case = read(SOLAR + keys, overrides, series=without(0, 0), sun=SUN)
    assert (case.settings.solar.capacity_mw, case.series["solar_cf"][1]) == (capacity, factor)


def test_output_above_the_capacity_is_refused(refusal):
    assert "reaches 40 MW" in refusal(SOLAR + "capacity_mw = 30", series=without(0, 0), sun=SUN)
