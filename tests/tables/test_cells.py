"""Which cells hold the same value."""

from skstablefs._tables.cells import as_values


def test_a_thousand_is_not_merged_with_one():
    assert as_values(["1", "999", "1.000"]).tolist() == ["1", "999", "1.000"]
    assert as_values(["1.000", "2.000"]).tolist() == ["1", "2"]
    for other in ("950", "1,250"):
        assert as_values([other, "1,000"]).tolist() == [other, "1,000"]
    assert as_values(["0.500", "1.000"]).tolist() == ["0.500", "1"]
