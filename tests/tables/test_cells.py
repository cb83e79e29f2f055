"""Which cells hold the same value."""

from skstablefs._tables.cells import as_values


def test_a_thousand_is_not_merged_with_one():
    assert as_values(["1", "999", "1.000"]).tolist() == ["1", "999", "1.000"]
    assert as_values(["1.000", "2.000"]).tolist() == ["1", "2"]
