"""Input as users hold it, and input that must be refused."""

import dask.array
import numpy as np
import pandas as pd
import polars as pl
import pytest
from helpers import assert_same_fit, fit, make_data
from numpy.testing import assert_array_equal
from scipy import sparse

from skstablefs import SubsampledXiSelector, auc_classif

QUICK = {"n_subsamples": 30, "n_permutations": 2000}
X, y = make_data(40, 6, markers=2, shift=4)
COUNTS = np.rint(3 * X).astype(int) - int(np.rint(3 * X).min())


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


def with_value(array, index, value, dtype=None):
    array = np.array(array, dtype=dtype)
    array[index] = value
    return array


@pytest.mark.parametrize(
    "held",
    [
        *(
            COUNTS.astype(t)
            for t in ("u1", "i2", "i4", "u8", "f2", "f4", "g", ">f8", "O")
        ),
        COUNTS - 20,
        np.where((COUNTS == 20) & (y[:, None] == 1), -0.0, COUNTS - 20.0),
        COUNTS + 2**62,  # beyond a double's precision
        1 + COUNTS * np.finfo(float).eps,
        1 + COUNTS * np.finfo(np.longdouble).eps,
        COUNTS * 1e306,  # the sum overflows
        np.asfortranarray(COUNTS),
        np.repeat(COUNTS, 2, axis=1)[:, ::2],
        read_only(COUNTS),
        COUNTS.tolist(),
        sparse.coo_array(COUNTS),
        sparse.lil_matrix(COUNTS),
        pd.DataFrame(COUNTS).astype("Int64"),
    ],
)
def test_any_real_matrix(selector, held):
    assert_same_fit(fit(selector, COUNTS, y, **QUICK), fit(selector, held, y, **QUICK))


def test_booleans(selector):
    assert_same_fit(
        fit(selector, X > 1, y, **QUICK), fit(selector, (X > 1) * 1, y, **QUICK)
    )


@pytest.mark.parametrize(
    "labels",
    [
        np.array(["a", "b"])[y],
        [("x", int(label)) for label in y],
        y.astype(bool),
        y.astype(float).tolist(),
        y.astype(object),
        y[:, None],
        pd.Series(y, index=np.arange(40)[::-1]).astype("category"),
        pl.Series(np.array(["a", "b"])[y]),
    ],
)
def test_any_labels(selector, labels):
    assert_same_fit(fit(selector, X, y, **QUICK), fit(selector, X, labels, **QUICK))


def test_labels_that_print_alike_stay_apart():
    labels = [[1, "1"][label] for label in y]
    assert set(fit(SubsampledXiSelector, X, labels, **QUICK).classes_) == {1, "1"}


@pytest.mark.parametrize("library", [pd, pl])
def test_frames_keep_their_names(selector, library):
    frame = library.DataFrame(dict(zip("uvwxyz", X.T, strict=True)))
    fitted = fit(selector, frame, y, **QUICK).set_output(transform=library.__name__)
    kept = fitted.transform(frame)
    assert isinstance(kept, library.DataFrame)
    assert list(kept.columns) == list(fitted.get_feature_names_out()) == ["u", "v"]


def test_input_is_untouched(selector):
    data = [X.copy(), y.copy(), np.arange(40)[::-1] // 2]
    before = [array.copy() for array in data]
    fit(selector, *data, **QUICK)
    for array, original in zip(data, before, strict=True):
        assert_array_equal(array, original)


@pytest.mark.parametrize(
    ("bad_X", "bad_y", "message"),
    [
        (with_value(X, (7, 3), np.nan), y, "NaN in column 3, row 7.*missing='lowest'"),
        (with_value(X, (7, 3), -np.inf), y, "infinity in column 3"),
        (with_value(X, (7, 3), None, object).tolist(), y, "NaN in column 3"),
        (np.ma.masked_equal(X, X[7, 3]), y, "NaN in column 3"),
        (sparse.csr_array(with_value(X, (7, 3), np.nan)), y, "NaN in column 3"),
        (
            pd.DataFrame(with_value(X, (7, 3), np.nan), columns=list("uvwxyz")),
            y,
            r"column 3 \('x'\)",
        ),
        (X + 1j, y, "Complex"),
        (COUNTS.astype("datetime64[D]"), y, "real numbers"),
        (X, np.ones(40), "only one class: 1.0.*stratified"),
        (X, np.arange(40), "continuous, with 40 values"),
        (X, y[1:], "39 entries and 40 rows"),
        (X, np.eye(40, 2), "1d array"),
        (X, with_value(y, 5, np.nan, float), "missing.*row 5"),
        (X, ["a", "b"] * 19 + ["a", np.nan], "missing.*row 39"),
        (X, pd.Series(["a", "b", None, "a"] * 10, dtype="string"), "missing.*row 2"),
        (X, [["a"], ["b"]] * 19 + [["a"], [np.nan]], "missing.*row 39"),
        (list(np.ma.masked_equal(X, X[7, 3])), y, "NaN in column 3"),
        (X, None, "requires y"),
    ],
)
def test_bad_data(selector, bad_X, bad_y, message):
    with pytest.raises(ValueError, match=message):
        selector().fit(bad_X, bad_y)


FRAME = pd.DataFrame(X, columns=list("uvwxyz"))
WITH_NA = with_value(X, (7, 3), pd.NA, object)
WITH_TEXT = with_value(X, (7, 3), "n.d.", object)


@pytest.mark.parametrize(
    ("bad_X", "message"),
    [
        (FRAME.assign(x="liver"), r"column 3 \('x'\), row 0 holds 'liver'.*Drop"),
        (FRAME.assign(x=pd.Categorical(["a"] * 40)), r"column 3 \('x'\), row 0"),
        (pl.DataFrame({"u": X[:, 0], "id": ["a"] * 40}), r"column 1 \('id'\), row 0"),
        (WITH_TEXT, "column 3, row 7 holds 'n.d.'"),
        (WITH_TEXT.tolist(), "column 3, row 7 holds 'n.d.'"),
        (WITH_TEXT.astype(str), "column 3, row 7 holds 'n.d.'"),
        (WITH_NA, "NaN in column 3, row 7"),
        (WITH_NA.tolist(), "NaN in column 3, row 7"),
        (pd.DataFrame(WITH_NA, columns=list("uvwxyz")), r"NaN in column 3 \('x'\)"),
        (
            FRAME.astype(pd.SparseDtype(float, 0)).assign(
                x=pd.arrays.SparseArray(X[:, 3], fill_value=1.0)
            ),
            r"column 3 \('x'\) has the fill value 1.0.*to_dense",
        ),
        (FRAME.astype(pd.SparseDtype(float)), r"\('u'\) has the fill value nan"),
    ],
)
@pytest.mark.filterwarnings("ignore:Concatenating sparse arrays")
def test_a_bad_column_is_named(bad_X, message):
    with pytest.raises(ValueError, match=message):
        SubsampledXiSelector().fit(bad_X, y)


@pytest.mark.parametrize("value", [pd.Timestamp("2020-01-01"), pd.Timedelta(days=1)])
def test_a_column_of_times_is_named(value):
    with pytest.raises(TypeError, match=r"column 3 \('x'\), row 0"):
        SubsampledXiSelector().fit(FRAME.assign(x=value), y)


class OnDisk:
    """Fails the test if it is read."""

    shape = X.shape

    def __len__(self):
        return len(X)

    def __getitem__(self, index):
        pytest.fail("The data was read.")

    def to_memory(self):
        pytest.fail("The data was read.")


class AnnData(OnDisk):
    X = var_names = None


class CSRDataset(OnDisk):
    format = "csr"


@pytest.mark.parametrize(
    ("held", "remedy"),
    [
        (AnnData(), r"adata\.X"),
        (CSRDataset(), r"X\.to_memory\(\)"),
        (dask.array.from_array(X).map_blocks(sparse.csr_matrix), r"X\.compute\(\)"),
        (pl.LazyFrame(X), r"X\.collect\(\)"),
    ],
    ids=["AnnData", "backed", "Dask", "lazy frame"],
)
def test_containers_are_refused_unread(held, remedy):
    with pytest.raises(ValueError, match=f"Pass .*{remedy}"):
        SubsampledXiSelector().fit(held, y)


@pytest.mark.parametrize(
    "held",
    [
        dask.array.from_array(X),
        FRAME.astype(pd.SparseDtype(float, 0)),
        FRAME.set_axis(
            ["X", "var_names", "to_memory", "format", "collect", "_meta"], axis=1
        ),
        pd.DataFrame(X),
        pd.DataFrame(X, columns=[0, 1, 2, 3, 4, 5]),
    ],
    ids=[
        "dense Dask",
        "sparse frame",
        "odd names",
        "default labels",
        "the same as ints",
    ],
)
def test_their_lookalikes_pass_in_silence(held):
    expected = fit(SubsampledXiSelector, X, y, **QUICK)
    assert_same_fit(expected, fit(SubsampledXiSelector, held, y, **QUICK))


@pytest.mark.parametrize(
    "labels",
    [
        np.arange(6) + 800.5,
        np.arange(6) + 1,
        np.arange(6)[::-1],
        pd.MultiIndex.from_product([["a", "b"], ["u", "v", "w"]]),
    ],
    ids=["m/z", "from 1", "reordered", "two levels"],
)
def test_labels_that_would_be_dropped_warn(labels):
    frame = pd.DataFrame(X, columns=labels)
    with pytest.warns(UserWarning, match=r"X\.columns = X\.columns\.map\(str\)"):
        fit(SubsampledXiSelector, frame, y, **QUICK)

    frame.columns = frame.columns.map(str)
    fitted = fit(SubsampledXiSelector, frame, y, **QUICK)
    with pytest.raises(ValueError, match="same order"):
        fitted.transform(frame.iloc[:, ::-1])


BAD_PARAMETERS = {
    "subsample_size": [1, 0, 0.0, 1.5, 20.0, np.nan, "all", True],
    "n_subsamples": [0, 2.5, "auto", None],
    "n_permutations": [-1, 1e4, 10**8 + 1, None],
    "alpha": [0, 1, 5, np.nan, "0.05"],
    "fdr_method": ["holm", None],
    "min_features": [-1, 0.5, None],
    "max_features": [0, 0.5],
    "random_state": [-1, "0", np.random.default_rng(0)],
    "n_jobs": [0, 1.5],
    "verbose": [-1, "yes"],
    "min_pvalue": [0, -1e-3, 1.5, 1e-21, np.nan, "auto", True],
    "missing": ["impute", None, np.nan],
}


@pytest.mark.parametrize(
    ("name", "value"),
    [(name, value) for name, values in BAD_PARAMETERS.items() for value in values],
)
def test_bad_parameters(name, value):
    with pytest.raises(ValueError, match=f"^{name} must be") as caught:
        SubsampledXiSelector(**{name: value}).fit(X, y)
    assert f"got {value!r}. " in str(caught.value)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"n_subsamples": 10**12}, "n_subsamples times subsample_size must be at most"),
        ({"min_features": 3, "max_features": 2}, r"at least min_features \(3\)"),
        ({"n_subsamples": "all"}, "needs two classes, got 3. Pass a number"),
    ],
)
def test_impossible_combinations(selector, parameters, message):
    with pytest.raises(ValueError, match=message):
        selector(**parameters).fit(X, np.arange(40) % 3)


def test_a_failed_fit_leaves_the_last_one_whole(selector):
    fitted = fit(selector, X, y, **QUICK)
    with pytest.raises(ValueError, match="NaN"):
        fitted.fit(np.full((40, 3), np.nan), y)
    assert_array_equal(fitted.transform(X), X[:, :2])


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("n_permutations", np.int8(127)),
        ("n_permutations", np.uint64(999)),
        ("n_subsamples", np.uint8(255)),
        ("subsample_size", np.int8(30)),
        ("alpha", np.float16(2**-20)),
    ],
)
def test_narrow_numpy_parameters_do_not_overflow(selector, name, value):
    expected = fit(selector, X, y, **QUICK | {name: value.item()})
    assert_same_fit(expected, fit(selector, X, y, **QUICK | {name: value}))


def test_many_named_classes_are_not_continuous(selector):
    assert (
        len(fit(selector, X, [f"c{i % 21}" for i in range(40)], **QUICK).classes_) == 21
    )


def test_unknown_option():
    with pytest.raises(TypeError, match="auc_classif has no option 'min_features'"):
        auc_classif(X, y, min_features=1)


@pytest.mark.parametrize("event", [bool, int])
@pytest.mark.parametrize("time", [float, int])
def test_a_survival_target_is_refused_by_name(selector, event, time):
    X, y = make_data()
    target = np.array(
        list(zip(y, range(60), strict=True)), [("dead", event), ("t", time)]
    )
    with pytest.raises(ValueError, match=r"survival target.*'dead', 't'.*Cox"):
        selector().fit(X, target)


def test_records_may_still_name_classes(selector):
    X, y = make_data()
    target = np.array([(label, 5) for label in y], [("treated", bool), ("dose", int)])
    assert selector(random_state=0).fit(X, target).get_support()[:4].all()


def test_seven_samples_a_class_point_to_a_moderated_test(selector):
    with pytest.warns(UserWarning, match="seven samples a class or fewer.*Moderated"):
        selector(random_state=0).fit(*make_data(14, 2000, shift=9))
