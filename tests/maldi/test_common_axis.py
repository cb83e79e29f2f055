"""Bins that line up between files, and a scale that adds no markers."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from sklearn.utils import estimator_checks

from skstablefs.maldi import MzBinner, QuotientNormalizer


@pytest.mark.parametrize("start", [999.0, 999.1, 999.25])
def test_split_channels_leave_no_comb(start):
    mz, flat = start + 0.3 * np.arange(20), np.ones((1, 20))
    options = {"mz": mz, "mz_range": (1000, 1004)}
    assert set(MzBinner(**options).fit_transform(flat)[0]) == {3, 4}
    assert_allclose(MzBinner(**options, split=True).fit_transform(flat), 10 / 3)


def test_split_by_hand():
    # The intervals are 0.5 to 1.5, 1.5 to 3, and 3 to 5.
    binner = MzBinner([4, 1, 2], split=True)
    assert_allclose(binner.fit_transform([[8, 2, 6]]), [[1, 3, 4, 4, 4]])
    assert binner.mz_.tolist() == [0.5, 1.5, 2.5, 3.5, 4.5]


@pytest.mark.parametrize(
    "options", [{"width": 0.07, "offset": 0.02}, {"width": 900, "unit": "ppm"}]
)
def test_split_keeps_the_ion_count(options):
    rng = np.random.default_rng(0)
    mz, X = rng.uniform(100, 110, 50), rng.random((3, 50))
    binner = MzBinner(mz, split=True, **options)
    assert_allclose(binner.fit_transform(X).sum(axis=1), X.sum(axis=1))
    assert_allclose(
        binner.transform(sparse.csr_array(X)).toarray(), binner.transform(X)
    )


def test_edges_with_an_offset_and_in_ppm():
    binner = MzBinner([0.9, 1.1, 1.5], offset=0.5)
    assert binner.fit_transform([[1, 2, 4]]).tolist() == [[3, 4]]
    assert binner.mz_.tolist() == [1, 2]
    doubling = MzBinner([2, 3.9, 4, 16], width=1e6, unit="ppm")
    assert doubling.fit_transform([[1, 2, 4, 8]]).tolist() == [[3, 4, 0, 8]]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"unit": "Th"}, "unit must be"),
        ({"unit": "ppm", "offset": 1}, "offset must be"),
        ({"unit": "ppm"}, "need m/z above 0"),
        ({"split": "yes"}, "split must be a bool"),
    ],
)
def test_bad_bins(options, message):
    with pytest.raises(ValueError, match=message):
        MzBinner(**options).fit(np.ones((2, 3)))


@pytest.mark.parametrize("store", [np.array, sparse.csr_array, sparse.csc_matrix])
def test_quotients_follow_their_definition(store, monkeypatch):
    monkeypatch.setattr("skstablefs._utils.matrices.CELLS_PER_CHUNK", 50)
    rng = np.random.default_rng(0)
    X = rng.normal(1, 1, (30, 20)) * (rng.random((30, 20)) < 0.7)
    X[:, 3], X[4, 5] = 0, np.nan
    train, test = X[:20], X[10:]
    reference = np.array([np.median(c[c > 0]) if any(c > 0) else 0 for c in train.T])
    both = (test > 0) & (reference > 0)
    scales = [np.median(r[k] / reference[k]) for r, k in zip(test, both, strict=True)]
    given = store(test)
    normalizer = QuotientNormalizer().fit(store(train))
    scaled = normalizer.transform(given)
    assert_allclose(normalizer.reference_, reference)
    assert sparse.issparse(scaled) == sparse.issparse(given)
    assert_allclose(sparse.csr_array(scaled).toarray(), test / np.c_[scales])
    assert_array_equal(sparse.csr_array(given).toarray(), test)


def test_an_empty_spectrum_stays_with_a_warning():
    with pytest.warns(UserWarning, match="1 of 3 spectra .* first is row 1"):
        scaled = QuotientNormalizer().fit_transform([[1, 1], [0, -2], [3, 3]])
    assert scaled.tolist() == [[2, 2], [0, -2], [2, 2]]


@pytest.mark.filterwarnings("ignore:.* spectra have no positive value")
@estimator_checks.parametrize_with_checks([QuotientNormalizer(), MzBinner(split=True)])
def test_common_checks(estimator, check):
    check(estimator)
