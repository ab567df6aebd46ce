import pytest


@pytest.mark.parametrize(("mark", "expected"), [(".", 1.25), (",", 1250)])
def test_a_number_with_two_readings_needs_the_setting(read, refusal, mark, expected):
    content = "name;capacity_mw\na;1.250\nb;50\n"
    assert "row 2, column capacity_mw: '1.250' could be 1.25 or 1250" in refusal(units=content)
    assert read(f'units.decimal = "{mark}"', units=content).units["capacity_mw"][0] == expected


def test_another_column_settles_the_decimal_mark(read):
    case = read(units="name;capacity_mw;forced_outage_rate\na;1.250;0,05\n")
    assert case.units["capacity_mw"][0] == 1250
