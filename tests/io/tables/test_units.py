import pytest

from gms_moo import load_case, save_case


@pytest.mark.parametrize(
    ("column", "header", "value", "expected"),
    [
        ("cost_per_mwh", "Cost ($/kWh)", "0.05", 50),
        ("cost_per_mwh", "Cost (€/kWh)", "0.05 €", 50),
        ("cost_per_mwh", "Marginal cost (ct/kWh)", "4.5", 45),
        ("cost_per_mwh", "연료비(원/kWh)", "80", 80_000),
        ("cost_per_mwh", "price_eur_per_gwh", "30000", 30),
        ("cost_per_mwh", "Cost (kKRW/MWh)", "80", 80),
        ("no_load_cost_per_h", "No-load cost ($/day)", "2400", 100),
        ("no_load_cost_per_h", "No-load cost (k$/h)", "1.5", 1500),
        ("co2_t_per_mwh", "CO2 (kg/MWh)", "900", 0.9),
        ("co2_t_per_mwh", "co2_g_per_kwh", "400", 0.4),
        ("co2_t_per_mwh", "CO2 (kg/kWh)", "0.4", 0.4),
        ("co2_t_per_mwh", "CO2 rate (lb/MWh)", "1000", 0.45359237),
        ("forced_outage_rate", "EFOR (%)", "5", 0.05),
        ("forced_outage_rate", "Rate (‰)", "50", 0.05),
    ],
)
def test_a_unit_in_a_header_is_converted(read, column, header, value, expected):
    case = read(f'units.columns.{column} = "{header}"', units=f"name,capacity_mw,{header}\na,100,{value}")
    assert case.units[column][0] == pytest.approx(expected, rel=1e-12)


def test_a_plain_header_with_a_unit_needs_no_setting(read):
    units = read(units="name,Capacity (MWe),Cost ($/kWh),CO2 (kg/MWh),FOR (%)\na,100,0.05,900,5").units
    assert units.iloc[0].tolist() == ["a", 100, 0.05, 50, 0.9]


@pytest.mark.parametrize(
    ("column", "header"),
    [
        ("capacity_mw", "Size (MVA)"),
        ("capacity_mw", "Size (MWh)"),
        ("cost_per_mwh", "Fuel ($/MMBtu)"),
        ("cost_per_mwh", "Fixed ($/kW-yr)"),
        ("co2_t_per_mwh", "CO2 (kg/GJ)"),
        ("co2_t_per_mwh", "CO2 (kg)"),
        ("forced_outage_rate", "Down (hours)"),
    ],
)
def test_a_unit_that_no_factor_converts_needs_a_scale(read, refusal, column, header):
    toml, units = f'[units]\ncolumns.{column} = "{header}"\n', f"name,capacity_mw,{header}\na,100,1"
    assert f"column {header}: its unit cannot be converted" in refusal(toml, units=units)
    assert read(f"{toml}scale.{column} = 0.9", units=units).units[column][0] == 0.9


def test_a_saved_label_stays_a_label(read, tmp_path):
    case = read()
    labelled = case.replace(units=case.units.assign(emission_factor_kg_mwh=["900", "400"]))
    save_case(labelled, tmp_path / "saved")
    assert load_case(tmp_path / "saved") == labelled


def test_a_unit_without_a_capacity_is_skipped_with_its_outages(read):
    case = read(units="name,Capacity\na,100\nsteam part,\nb,80", outages="unit,days\nsteam part,3")
    assert (case.units["capacity_mw"].sum(), len(case.outages)) == (180, 0)
    assert "skipped 1 unit with no Capacity" in case.warnings[0]


@pytest.mark.parametrize(
    ("header", "kept", "other", "warning"),
    [
        ("fuel", "coal", "wind", "Without them the fleet is 100 MW"),
        ("Technology", "Steam", "Solar Photovoltaic", "count as firm capacity"),
        ("Status", "Operating", "Retired", "Status = Retired in 1 row"),
        ("Status", "OP", "RE", "Status = RE in 1 row"),
        ("Retirement Year", "2040", "2015", "before the horizon ends for b"),
        ("Commissioned", "1990-05-01", "2018-01-20", "after the horizon begins for b"),
    ],
)
def test_a_row_that_is_no_firm_plant_is_warned_of_with_the_setting(read, header, kept, other, warning):
    tables = {"units": f"name,capacity_mw,{header}\na,100,{kept}\nb,40,{other}", "outages": "unit,days\nb,2"}
    (said,) = read(**tables).warnings
    assert warning in said
    settled = read("[units]\n" + said.partition("or set ")[2].partition(" under")[0], **tables)
    assert (settled.units["name"].tolist(), len(settled.outages), settled.warnings) == (["a"], 0, ())


def test_an_owner_may_be_called_solar(read):
    assert not read(units="name,capacity_mw,owner\na,100,Solar Ltd").warnings
