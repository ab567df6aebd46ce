"""The front is the one that `test_choosing.py` lists."""

from dataclasses import replace

from gms_moo.report.page.findings import findings
from support.runs import invented_result, small_case


def said(result):
    return dict(findings(result))


def test_the_safest_plan_is_priced_against_the_cheapest():
    assert said(invented_result())["The price of safety"] == (
        "The safest, plan 3, costs 400 EUR (40%) more than the cheapest, plan 1. That takes LOLE from 10 h to 0.1 h."
    )


def test_the_last_tonne_costs_more_than_the_average_one():
    text = said(invented_result())["The price of CO₂"]
    assert "emits 150 t (30%) less" in text
    assert "6.67 EUR a tonne on average" in text  # 1,000 EUR for 150 t
    assert "The last tonne costs 18 EUR" in text  # 900 EUR for the 50 t from plan 2 to plan 4


def test_unserved_energy_is_valued_at_the_highest_rate_in_the_fleet():
    text = said(invented_result())["Unserved energy"]
    assert "up to 20% of its saving in cost" in text  # 1 MWh at 80 EUR, of 400 EUR
    assert "up to 50% of its saving in CO₂" in text  # 50 MWh at 1 t, of 100 t


def test_unserved_energy_that_has_a_price_is_no_saving():
    text = said(replace(invented_result(), case=small_case(cost={"unserved_per_mwh": 500})))["Unserved energy"]
    assert "saving in cost" not in text
    assert "500 EUR a MWh" in text


def test_the_requested_plan_is_set_against_the_compromise():
    metrics = {"min_reserve_pct": 8, "cost": 1500, "lole_h": 2, "co2_t": 450, "eens_mwh": 1}
    assert said(invented_result({**metrics, "feasible": True, "violations": []}))["The requested plan"] == (
        "It keeps every rule. 2 plans here beat it without losing in any objective. Plan 3 moves 3 outages and has "
        "least reserve 20.00% instead of 8.00%, 100 EUR less cost, LOLE 0.1 h instead of 2 h and the same CO₂."
    )
