import pytest

from gms_moo import InputError, evaluate, load_case
from support import shared_data


@pytest.mark.parametrize(
    ("name", "units", "megawatts", "days"),
    [
        ("korea-modern", 226, 93_161, 365),
        ("korea-226", 226, 93_161, 365),
        ("rts-79", 32, 3405, 364),
        ("gms-21", 21, 5688, 364),
        ("gms-32", 32, 3405, 364),
    ],
)
def test_bundled_cases_read_without_a_remark(name, units, megawatts, days):
    case = load_case(name)
    assert (len(case.units), case.units["capacity_mw"].sum(), case.n_days) == (units, megawatts, days)
    assert case.notes + case.warnings == ()


def test_the_requests_of_korea_modern_miss_only_the_standard():
    case = load_case("korea-modern")
    requested = case.outages.rename(columns={"requested_start": "start"})[["id", "start"]]
    (violation,) = evaluate(case, requested).violations
    assert "lole_h <= 2.4" in str(violation)


def test_rts_79_has_the_published_load_and_loading_order():
    case = load_case("rts-79")
    assert case.series["load_mw"].agg(["max", "sum"]).tolist() == pytest.approx([2850, 15_297_075], abs=0.5)
    order = case.units.sort_values("merit_order")["capacity_mw"].unique().tolist()
    assert order == [50, 400, 350, 155, 76, 197, 100, 12, 20]


@pytest.mark.parametrize(("name", "mw_weeks", "crew_weeks"), [("gms-21", 24_513, 695), ("gms-32", 14_086, 839)])
def test_levelling_benchmarks_have_the_published_totals(name, mw_weeks, crew_weeks):
    case = load_case(name)
    assert case.units["capacity_mw"] @ case.outages["duration_days"] / 7 == mw_weeks
    assert sum(map(sum, case.outages["crew"])) == crew_weeks


def test_a_missing_case_or_file_is_named(read, tmp_path):
    with pytest.raises(InputError, match="Did you mean 'korea-226'"):
        load_case("korea226")
    read()
    (tmp_path / "outages.csv").unlink()
    with pytest.raises(InputError, match=r"outages\.csv is missing"):
        load_case(tmp_path)


@pytest.mark.parametrize(
    ("file", "keys", "peak", "terawatt_hours"),
    [
        ("as-downloaded/entsoe_total_load_CH_2019.csv", "", 9924, 63.4),
        ("as-downloaded/pjm_hrl_load_metered_2025.csv", "", 160_154, 828.2),
        ("as-downloaded/neso_demanddata_2019.csv", 'columns.load_mw = "ND"', 47_081, 257.2),
        ("as-downloaded/ercot_native_Load_2016.xlsx", 'columns.load_mw = "ERCOT"', 71_093, 351.3),
        ("korea/kpx_hourly_demand_2024.csv", "", 97_115, 566.9),
        ("korea/kpx_hourly_demand_2013_2020.csv", "from = 2016-01-01\nto = 2016-12-31", 85_183, 536.3),
    ],
)
def test_published_load_files(read, file, keys, peak, terawatt_hours):
    load = read(f"[series]\nfile = '{shared_data('data', file)}'\n{keys}").series["load_mw"]
    assert [load.max(), load.sum() / 1e6] == pytest.approx([peak, terawatt_hours], rel=1e-3)


def test_published_korean_fleet_and_solar(read):
    folder = shared_data("data", "korea")
    case = read(f"""
        units.file = '{folder / "epsis_generators_20260228.xlsx"}'
        series.file = '{folder / "kpx_hourly_demand_2024.csv"}'
        solar = {{ file = '{folder / "kpx_hourly_solar_wind_2024.csv"}', columns.solar_mw = "태양광_합계" }}
    """)
    assert (len(case.units), round(case.units["capacity_mw"].sum())) == (432, 118_971)
    assert case.settings.solar.capacity_mw * case.series["solar_cf"].sum() == pytest.approx(10.62e6, rel=1e-3)
