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
        "It keeps every rule. 2 plans here beat it without losing in any objective, such as plan 3. "
        "Plan 3 moves 3 outages and has "
        "least reserve 20.00% instead of 8.00%, 100 EUR less cost, LOLE 0.1 h instead of 2 h and the same CO₂."
    )


def test_no_price_is_quoted_for_what_was_not_optimised():
    result = invented_result()
    result.run["settings"]["objectives"] = ["reserve", "lole"]
    assert "EUR" not in " ".join(said(result).values())
    result.run["settings"]["objectives"] = ["cost", "co2"]
    assert "The price of safety" not in said(result)


def test_a_slight_price_is_called_so():
    result = invented_result()
    result.front["cost"] += 1e12
    assert said(result)["The price of safety"].startswith("Too small to matter: for 400 EUR more")


def test_the_plan_that_beats_the_request_is_named_where_the_compromise_does_not():
    metrics = {"min_reserve_pct": 8, "cost": 1200, "lole_h": 2, "co2_t": 450, "eens_mwh": 1}
    text = said(invented_result({**metrics, "feasible": True, "violations": []}))["The requested plan"]
    assert "Only plan 2 beats it" in text


def test_other_weather_is_told_with_its_risk_its_saving_and_its_cure():
    result = invented_result()
    assert "Other weather" not in said(result)
    slid = {"1": (30, 1500, 500), "3": (2, 1450, 450), "4": (100, 2000, 390)}
    plans = {plan: dict(zip(("lole_h", "cost", "co2_t"), row, strict=True)) for plan, row in slid.items()}
    result.run["other_weather"] = {"slide_weeks": 2, "plans": plans}
    text = said(result)["Other weather"]
    assert "the compromise, plan 3, has LOLE 2 h instead of 0.1 h" in text
    assert "The 400 EUR in cost that plan 1 saves against the safer plan 3 turns into a loss of 50 EUR." in text
    assert "The 100 t in CO₂ that plan 4 saves against the safer plan 3 shrinks to 60 t." in text
    assert "set slide_weeks = 2" in text
