"""Resources, changes and zones, from files and back."""

import json

import numpy as np
import pandas as pd
import pytest

from gms_moo import InputError, evaluate, load_case, save_case
from gms_moo.case.sizes import MAX_SEASONS, MAX_ZONES
from gms_moo.experiments.run.folder import read_case, write_run
from gms_moo.io.saving import require_no_case_in
from gms_moo.io.writing import write_workbook
from gms_moo.problems import requested_schedule
from support import shared_data

UNITS = "name,fuel,area,capacity_mw,forced_outage_rate,cost_per_mwh\na,gas,n,100,0.1,50\nb,coal,s,50,0.4,30\n"
STORE = "name,kind,capacity_mw,energy_mwh,efficiency\ncell,storage,10,40,0.9\n"
SUN = "name,kind,capacity_mw,profile\npv,solar,10,sun\n"
ZONE = '[[zone]]\nname = "north"\nwhere = { area = "n" }\nload = "north"\nimport_mw = 5\n'


def series(first="2018-01-01", days=7, **columns):
    time = pd.date_range(first, periods=24 * days, freq="h")
    return pd.DataFrame({"time": time, "load_mw": 80, **columns}).to_csv(index=False)


@pytest.fixture
def read(tmp_path):
    def read(toml="", version=2, **tables):
        (tmp_path / "case.toml").write_text(f"format = {version}\n{toml}", "utf-8")
        for name, text in ({"units": UNITS, "outages": "unit,duration_days\n", "series": series()} | tables).items():
            (tmp_path / f"{name}.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
        return load_case(tmp_path)

    return read


def test_changes_are_read_in_any_encoding_and_notation(read):
    text = "Brennstoff;Start;End;Cost (ct/kWh);Grund\nGas;03.01.2018;04.01.2018;6,5;Kälte\n"
    keys = '[changes]\nencoding = "cp1252"\ncolumns.fuel = "Brennstoff"\nignore = "Grund"\n'
    case = read(keys, changes=text.encode("cp1252"))
    assert case.seasons.by_day("cost_per_mwh").tolist() == [[50, 50, 65, 65, 50, 50, 50], [30] * 7]


def test_a_resource_has_units_in_its_headers_and_outages(read):
    text = "Name,Kind,Capacity (kW),Energy (GWh),Efficiency (%)\ncell,Storage,10000,0.04,90\n"
    case = read(resources=text, outages="unit,duration_days,Unavailable capacity (%)\nCELL,2,50\n")
    assert case.resources[["capacity_mw", "energy_mwh", "efficiency"]].to_numpy().tolist() == [[10, 40, 0.9]]
    assert case.outages[["unit", "derate_mw"]].to_numpy().tolist() == [["cell", 5]]


def test_profiles_and_zones_have_units_in_their_headers(read):
    case = read(ZONE, resources=SUN, series=series(**{"Sun (%)": 25, "North (kW)": 30000}))
    assert case.series[["sun", "north"]].drop_duplicates().to_numpy().tolist() == [[0.25, 30]]


def test_a_cut_weather_year_has_its_profile_and_scales_its_zones_load(read):
    weather = '[[weather]]\nfile = "old.csv"\nyears = [2013]\nalign = "weekday"\nscale_to = "peak"\n'
    old = series("2012-12-20", 30, load_mw=40, sun=0.1, north=10)
    year = read(ZONE + weather, resources=SUN, series=series(sun=0.5, north=30), old=old).weather[0].series
    assert year[["load_mw", "sun", "north"]].drop_duplicates().to_numpy().tolist() == [[80, 0.1, 20]]


def test_a_weather_year_without_a_zones_load_is_warned_of(read):
    case = read(ZONE + '[[weather]]\nfile = "old.csv"\n', series=series(north=30), old=series())
    assert "old.csv: there is no north" in case.warnings[0]


@pytest.mark.parametrize("capacity", ["0", "", "60"])
def test_a_planned_unit_that_a_change_builds_is_kept_without_a_warning(read, capacity):
    case = read(
        units=f"name,capacity_mw,status\na,100,running\nnew,{capacity},planned\n",
        changes="name,from,to,capacity_mw\nnew,,2018-01-03,0\nnew,2018-01-04,,60\n",
        outages="unit,duration_days,earliest_start,Unavailable capacity (%)\nnew,1,2018-01-04,50\n",
    )
    assert case.seasons.by_day("capacity_mw")[1].tolist() == [0, 0, 0, 60, 60, 60, 60]
    assert (case.outages["derate_mw"].tolist(), case.warnings) == ([30], ())


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"changes": "fuel,scale_cost\ngas,2\ncoall,2\n"}, r"changes.csv, row 3: this change matches no unit.*'coal'"),
        (
            {"changes": "name,scale_outage_rate\na,3\nb,3\n"},
            r"changes.csv, row 3: this takes the outage rate of b past",
        ),
        ({"changes": "from,scale_cost\nsoon,2\n"}, r"changes.csv, row 2, column from: 'soon' is not a date"),
        ({"resources": SUN, "series": series(sunn=0.5)}, r"resources.csv, row 2, column profile: unknown .*'sunn'"),
        ({"resources": SUN.replace("sun", "solar_mw")}, r"names solar_mw, which has another meaning"),
        ({"resources": SUN, "series": series(sun=50)}, r"series.csv, row 2, column sun: .* outside 0..1"),
        ({"resources": STORE.replace("40", "")}, r"resources.csv, row 2, column energy_mwh: a store needs its energy"),
        (
            {"resources": STORE.replace("10", "0"), "changes": "name,capacity_mw\ncell,10\n"},
            r"resources.csv, row 2, column capacity_mw: a store's energy goes with",
        ),
        ({"toml": ZONE}, r"zone 'north': load is 'north', but series.csv has no such column"),
        (
            {"toml": "".join(f'[[zone]]\nname = "z{n}"\nload_share = 1\n' for n in range(MAX_ZONES + 1))},
            r"31 zones are more than the limit of 30",
        ),
    ],
)
def test_each_mistake_has_its_own_message(read, tables, message):
    with pytest.raises(InputError, match=message):
        read(**tables)


def test_daily_prices_hold_for_a_year_and_seasons_have_a_limit(read):
    def daily(n_days):
        days = pd.date_range("2018-01-01", periods=n_days)
        prices = pd.DataFrame({"from": days, "to": days, "fuel": "gas", "cost_per_mwh": range(n_days)})
        return read(series=series(days=n_days), changes=prices.to_csv(index=False))

    assert np.array_equal(daily(365).seasons.by_day("cost_per_mwh")[0], range(365))
    with pytest.raises(InputError, match=r"changes.csv: .* 1,101 seasons, more than the limit of 1,100"):
        daily(MAX_SEASONS + 1)


def test_format_1_leaves_the_tables_unread_and_says_so(read):
    case = read(version=1, resources=STORE, changes="what,when\nrenamed a unit,May\n")
    assert (len(case.resources), len(case.changes)) == (0, 0)
    assert [warning.partition(" is not read")[0] for warning in case.warnings] == ["resources.csv", "changes.csv"]


def test_a_workbook_of_format_1_may_hold_sheets_of_these_names(read, tmp_path):
    case, own = read(), pd.DataFrame({"name": ["x"], "load": [3]})
    tables = {"units": case.units, "outages": case.outages[["unit", "duration_days"]], "series": case.series}
    write_workbook({**tables, "zones": own, "changes": own}, tmp_path / "old.xlsx")
    warnings = " ".join(load_case(tmp_path / "old.xlsx").warnings)
    assert "sheets not read: zones." in warnings
    assert "is not read, as the case has format 1" in warnings


@pytest.mark.parametrize("name", ["copy", "copy.xlsx"])
def test_saving_and_loading_change_nothing(read, tmp_path, name):
    case = read(
        ZONE.replace('load = "north"', 'load = "north_kw"') + '[[weather]]\nfile = "series.csv"\n',
        resources=SUN.replace("sun", "sun_pct"),
        changes="fuel,kind,from,scale_cost,scale_capacity\ngas,,2018-01-03,1.1,\n,solar,,,0.5\n",
        series=series(sun_pct=25, north_kw=30000),
    )
    save_case(case, tmp_path / name)
    assert load_case(tmp_path / name) == case


def test_saving_neither_takes_in_nor_removes_a_table_that_the_case_lacks(read, tmp_path):
    case = read(resources=STORE)
    (notes := tmp_path / "changes.csv").write_text("my notes")
    save_case(case, tmp_path)
    assert (load_case(tmp_path), notes.read_text()) == (case, "my notes")
    assert "changes.skip = true" in load_case(tmp_path).warnings[0]


def test_no_new_case_is_written_beside_such_a_table(tmp_path):
    (tmp_path / "Resources.xlsx").touch()
    with pytest.raises(InputError, match=r"already holds Resources\.xlsx"):
        require_no_case_in(tmp_path)


def test_a_run_folder_holds_each_case_in_turn(read, tmp_path):
    first, folder = read(resources=STORE, changes="scale_cost\n2\n"), tmp_path / "run"
    for case in (first, first.replace(changes=pd.DataFrame())):
        write_run(folder, case, {"case_hash": case.digest}, {})
        stored = read_case(folder, {})
        assert (stored, stored.warnings) == (case, ())
    assert "skip" not in (folder / "case" / "case.toml").read_text()


def test_korea_in_detail_has_the_reference_figures():
    folder = shared_data("cases", "kpg-detailed")
    case, reference = load_case(folder), json.loads((folder / "expected.json").read_text())
    for name, schedule in (("requested", requested_schedule(case)), ("no-maintenance", None)):
        found, expected = evaluate(case, schedule).to_dict(), reference[name]
        assert found["zones"]["capital"] == pytest.approx(expected.pop("zones")["capital"], rel=1e-8, abs=0)
        assert {column: found[column] for column in expected} == pytest.approx(expected, rel=1e-8, abs=0)
