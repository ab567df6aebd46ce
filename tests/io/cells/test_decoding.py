import pytest

RUSSIAN = "Калининская"


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("당진#1", "cp949"), ("GS당진GT", "cp949"), ("Mühleberg", "cp1252"), ("ESTAÇÃO", "cp1252"), ("Nº 1 €", "cp1252")],
)
def test_korean_and_western_code_pages_are_told_apart(read, name, encoding):
    assert read(units=f"name,capacity_mw\n{name},100\n".encode(encoding)).units["name"][0] == name


def test_another_code_page_needs_the_setting(read, refusal):
    content = f"name,capacity_mw\n{RUSSIAN},100\n".encode("cp1251")
    assert "line 2" in (message := refusal(units=content))
    assert "set encoding =" in message
    assert read('units.encoding = "cp1251"', units=content).units["name"][0] == RUSSIAN
