"""Labels become integer codes, and groups become units."""

import numpy as np

from skstablefs._utils.labels import encode_labels, number_linked, number_units


def test_codes_follow_the_sorted_labels():
    classes, codes = encode_labels(["b", "a", "b"], "y", 3)
    assert (classes.tolist(), codes.tolist()) == (["a", "b"], [1, 0, 1])


def test_units_are_numbered_by_first_appearance():
    units, labels = number_units(np.array([5, 2, 5, 2]), np.array([1, 0, 0, 0]))
    assert (units.tolist(), labels.tolist()) == ([0, 1, 2, 1], [1, 0, 0])


def test_codes_are_merged_along_a_chain_of_links():
    codes, links = np.array([7, 0, 3, 3, 5, 5, 9]), np.array([4, 0, 0, 1, 1, 2, 4])
    assert number_linked(codes, links).tolist() == [1, 0, 0, 0, 0, 0, 1]
