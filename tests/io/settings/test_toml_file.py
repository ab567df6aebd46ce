import pytest

from gms_moo import load_case
from gms_moo.io import parse_overrides


def test_overrides_are_toml_or_text():
    texts = ["solar.capacity_mw=3e4", "period = week", "objectives=cost,lole", "reserve.minimum_pct=none"]
    settings = load_case("korea-226", parse_overrides([*texts[:1], *texts[2:]])).settings
    assert (settings.solar.capacity_mw, settings.objectives, settings.reserve.minimum_pct) == (
        3e4,
        ("cost", "lole"),
        None,
    )
    assert parse_overrides(texts)["period"] == "week"


@pytest.mark.parametrize(
    ("toml", "message"),
    [
        ("[serie]", "unknown key 'serie'. Did you mean 'series'?"),
        ("series.colums = {}", "Did you mean 'columns'?"),
        ('series.file = "serie.csv"', "does not exist. Did you mean 'series.csv'?"),
        ('series.columns.load_mw = "Load"', "there is no column 'Load'"),
        ('series.timezone = "Seoul"', "no known time zone"),
        ("series.from = 2017-06-01", "does not cover from and to"),
        ("name = north", "case.toml is not valid TOML"),
    ],
)
def test_a_mistake_in_the_settings_is_named(refusal, toml, message):
    assert message in refusal(toml)
