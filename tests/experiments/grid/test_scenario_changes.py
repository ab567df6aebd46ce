import pandas as pd

from gms_moo import Case
from gms_moo.experiments.grid.grid_file import Scenario
from gms_moo.experiments.grid.scenarios import apply_scenario

SECOND_DAY = "2018-01-02"


def changed(**scenario):
    units = {"name": ["a", "b", "c"], "fuel": ["gas", "gas", "coal"], "capacity_mw": 100, "cost_per_mwh": [50, 60, 30]}
    store = {"name": "cell", "kind": "storage", "site": "x", "capacity_mw": 10, "energy_mwh": 40, "efficiency": 0.9}
    changes = [
        {"from": SECOND_DAY, "cost_per_mwh": 40},
        {"from": SECOND_DAY, "fuel": "gas", "capacity_mw": 90},
        {"from": SECOND_DAY, "name": "a", "scale_cost": 2, "scale_capacity": 0.5},
        {"from": SECOND_DAY, "site": "x", "scale_capacity": 0.5},
    ]
    time = pd.date_range("2018-01-01", periods=48, freq="h")
    case = Case(
        pd.DataFrame(units),
        pd.DataFrame({"unit": ["a", "cell"], "duration_days": 1}),
        pd.DataFrame({"time": time, "load_mw": 100, "own": 40, "tie": 20}),
        {"zone": [{"name": "z", "where": {"fuel": "gas"}, "load": "own", "import_mw": "tie"}]},
        resources=pd.DataFrame([store]),
        changes=pd.DataFrame(changes),
    )
    return apply_scenario(case, Scenario(name="s", **scenario))


def test_a_zones_load_grows_with_the_systems_and_its_import_does_not():
    assert changed(scale_load=1.5).series.loc[0, ["load_mw", "own", "tie"]].tolist() == [150, 60, 20]


def test_prices_that_changes_set_are_scaled_for_their_fuel_alone():
    costs = changed(scale_fuel_cost={"gas": 1.5}).seasons.by_day("cost_per_mwh")
    assert costs[:3].tolist() == [[75, 120], [90, 60], [30, 40]]


def test_no_change_brings_a_retired_plant_back():
    case = changed(retire=["a", "cell"])
    assert (case.plants["name"].tolist(), len(case.outages)) == (["b", "c"], 0)
    assert case.seasons.by_day("capacity_mw").tolist() == [[100, 90], [100, 100]]
    assert case.replace() == case


def test_an_added_unit_follows_the_changes_of_the_columns_that_it_borrows():
    seasons = changed(retire="a", add_units={"name": "d", "like": "a", "capacity_mw": 70}).seasons
    assert seasons.by_day("cost_per_mwh")[2].tolist() == [50, 80]
    assert seasons.by_day("capacity_mw")[2].tolist() == [70, 90]


def test_a_zones_key_can_be_set():
    assert changed(set={"zone.1.import_mw": 7}).settings.zones[0].import_mw == 7
