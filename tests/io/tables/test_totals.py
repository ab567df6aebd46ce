def test_a_unit_or_owner_may_be_called_total(read):
    case = read(units="name,capacity_mw,owner\na,100,Total\nb,50,x\nTotal,70,x\n")
    assert case.units["name"].tolist() == ["a", "b", "Total"]
    assert "not the sum of several others" in case.warnings[0]


def test_a_twin_of_the_unit_above_is_no_subtotal(read):
    assert len(read(units="name,capacity_mw\na,400\nTotal Bay 1,400\nb,50\n").units) == 3
