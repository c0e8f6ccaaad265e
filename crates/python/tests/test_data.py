"""What is taken as data, and what is refused."""

import datetime
import gzip
import io
import pickle
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

import scorevol as sv


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


FORMS = {
    "list": lambda x: x.tolist(),
    "int16": lambda x: x.astype(np.int16),
    "float32": lambda x: x.astype(np.float32),
    "longdouble": lambda x: x.astype(np.longdouble),
    "big-endian": lambda x: x.astype(">f8"),
    "object": lambda x: x.astype(object),
    "decimal": lambda x: [Decimal(value) for value in x],
    "strided": lambda x: np.repeat(x[::-1], 3)[::-3],
    "unaligned": lambda x: np.frombuffer(b"\0" + x.tobytes(), offset=1),
    "column": lambda x: x[:, None],
    "read-only": read_only,
    "masked": lambda x: np.ma.masked_array([9e9, *x], [True] + [False] * len(x)),
    "padded": lambda x: [None, np.nan, *x, pd.NA],
    "Int64": lambda x: pd.Series([None, *x], dtype="Int64"),
    "Float64": lambda x: pd.Series([*x, None], dtype="Float64"),
    "sparse": lambda x: pd.Series(x, dtype="Sparse[float]"),
    "frame": lambda x: pd.DataFrame({7: x}),
    "dict": lambda x: {"a": x},
    "polars": lambda x: pl.Series([None, *map(int, x)]),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_fit(form, returns):
    values = np.round(100 * returns["USD"].to_numpy())
    assert sv.Garch().fit(FORMS[form](values)).params.equals(sv.Garch().fit(values).params)


def test_a_column_of_dates_is_the_index(returns, joint):
    columns = {"date": returns.index.to_numpy(), **{c: returns[c].to_numpy() for c in returns}}
    for frame in (pl.DataFrame(columns), pd.DataFrame(columns)):
        pd.testing.assert_frame_equal(sv.Dcc().fit(frame).volatility, joint.volatility)
    by_columns = sv.Dcc().fit(np.asfortranarray(returns))
    np.testing.assert_array_equal(by_columns.params, joint.params)


def test_results_are_on_the_index_and_under_the_labels(returns):
    data = returns.set_axis([1, ("a", "b"), "c"], axis=1)
    assert list(sv.Ccc().fit(data).volatility.columns) == [1, ("a", "b"), "c"]
    gappy = returns["USD"].copy()
    gappy.iloc[[0, 50, -1]] = np.nan
    fit = sv.Garch().fit(gappy)
    assert fit.volatility.index.equals(gappy.index[1:-1])
    assert fit.observations == len(gappy) - 3
    assert list(fit.residuals.isna()) == list(gappy.iloc[1:-1].isna())
    pd.testing.assert_series_equal(fit.data, gappy.iloc[1:-1])


def test_the_data_are_not_changed_and_not_kept(returns):
    values = returns["USD"].to_numpy(copy=True)
    values[10] = np.nan
    before = values.copy()
    fit = sv.Garch().fit(values)
    np.testing.assert_array_equal(values, before)
    values[:] = 0
    np.testing.assert_array_equal(fit.data, before)


def test_regressors_are_aligned_on_the_index(returns):
    data, other = returns["USD"].iloc[100:], returns["GBP"]
    by_label = sv.Garch().fit(data, regressors=other)
    by_position = sv.Garch().fit(data, regressors=other.to_numpy()[100:])
    assert by_label.params["mean[GBP]"] == by_position.params["mean[x]"]
    with pytest.raises(sv.DataError, match=f'"GBP" at {other.index[-1]:%Y-%m-%d}.*missing'):
        sv.Garch().fit(data, regressors=other.iloc[:-1])
    with pytest.raises(sv.DataError, match="regressors= has 5 rows"):
        sv.Garch().fit(data, regressors=np.ones(5))
    with pytest.raises(sv.UsageError, match="does not take variance_regressors="):
        sv.Sv().fit(data, variance_regressors=other)


@pytest.mark.parametrize(
    "relabel",
    [lambda i: i, lambda i: i.to_period("D"), lambda i: pd.Index(i.date), lambda i: i.astype(str)],
)
def test_dates_must_rise(relabel, returns):
    data = returns["USD"].set_axis(relabel(returns.index))
    assert sv.Garch().fit(data).forecast().attrs["origin"] == "2025-12-31"
    with pytest.raises(sv.DataError, match="2025-12-30.* in row 2 follows 2025-12-31"):
        sv.Garch().fit(data.iloc[::-1])
    with pytest.raises(sv.DataError, match="Drop one"):
        sv.Garch().fit(pd.concat([data, data.iloc[-1:]]))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ([], "no observations"),
        ([np.nan] * 50, "no observations"),
        (np.ones(50), "constant"),
        ([1.0, 2.0], "too few"),
        ([1.0, np.inf, 2.0], "at row 2: inf is not a finite number"),
        ([1.0, "n/a"], "at row 2: 'n/a' is not a number"),
        ([1, 10**400], "at row 2"),
        (np.ones(50, complex), "complex128"),
        (np.arange(50).astype("datetime64[D]"), "datetime64"),
        (np.ones((2, 2, 2)), "3 dimensions"),
        ([[1.0, 2.0], [3.0]], "differ in length"),
        (None, "NoneType"),
        ("prices.csv", "a str"),
        (pd.DataFrame(), "no column"),
    ],
)
def test_unusable_data(data, message):
    with pytest.raises(sv.DataError, match=message):
        sv.Garch().fit(data)


def test_levels_are_modelled_as_given_with_a_warning(prices):
    with pytest.warns(sv.FitWarning) as caught:
        fit = sv.Garch().fit(prices["USD"])
    assert fit.data.equals(prices["USD"])
    assert "prices=True" in str(caught[0].message)
    assert (caught[0].filename, caught[0].message.code) == (__file__, "suspect-data")


def test_log_returns(prices):
    gappy = prices.copy()
    gappy.iloc[5, 0] = np.nan
    expected = (100 * np.log(gappy).diff()).iloc[1:]
    pd.testing.assert_frame_equal(sv.log_returns(gappy), expected, rtol=0, atol=1e-12)
    assert sv.log_returns(gappy["USD"]).equals(sv.log_returns(gappy)["USD"])
    np.testing.assert_array_equal(sv.log_returns(gappy.to_numpy()), sv.log_returns(gappy))
    with pytest.raises(sv.DataError, match="at row 2: a price of -1 has no logarithm"):
        sv.log_returns([1, -1, 2])


def test_read(tmp_path):
    path = tmp_path / "prices.csv.gz"
    path.write_bytes(gzip.compress(b"Datum;A;B\n23.01.2024;1,5;-99\n22.01.2024;1,25;7\n"))
    frame = sv.read(path, missing=-99)
    assert list(frame.index.date) == [datetime.date(2024, 1, 22), datetime.date(2024, 1, 23)]
    np.testing.assert_array_equal(frame, [[1.25, 7], [1.5, np.nan]])
    assert "Datum" in sv.inspect(path)
    with pytest.raises(sv.UsageError, match="C"):
        sv.read(path, "C")
    with pytest.raises(sv.DataError, match="absent.csv"):
        sv.read(tmp_path / "absent.csv")
    timed = sv.read(io.StringIO("t,x\n2024-01-02T09:00+01:00,1\n2024-01-02T10:00+01:00,2\n"))
    assert timed.index[1].isoformat() == "2024-01-02T10:00:00+01:00"


def test_read_warns_of_filled_weekends(prices):
    text = prices["USD"].iloc[:100].asfreq("D").ffill().to_csv()
    with pytest.warns(sv.ReadWarning, match="weekdays=True"):
        sv.read(io.StringIO(text))
    assert sv.read(io.StringIO(text), weekdays=True).index.day_of_week.max() == 4


LENGTHS = st.sampled_from([0, 1, 2, 25, 60])
ANY_ARRAY = arrays.arrays(arrays.scalar_dtypes(), st.tuples(LENGTHS, st.integers(1, 2)))
ANY_CELL = st.none() | st.floats() | st.integers() | st.text(max_size=2) | st.just(pd.NA)


@st.composite
def spoiled(draw):
    """Data that can be fitted, at any scale, with a few cells replaced by anything."""
    values = np.random.default_rng(draw(st.integers(0, 999))).standard_t(4, (80, 2))
    cells = (values * 10.0 ** draw(st.sampled_from([-200, -20, 0, 0, 20, 200]))).astype(object)
    for row in draw(st.lists(st.integers(0, 79), max_size=3)):
        cells[row, 0] = draw(ANY_CELL)
    return cells


@pytest.mark.filterwarnings("ignore::scorevol.FitWarning")
@settings(max_examples=400, deadline=None, derandomize=True, database=None)
@given(
    st.sampled_from(list(sv.models().index)),
    ANY_ARRAY | spoiled(),
    st.sampled_from([lambda x: x, lambda x: x[::-2], read_only, np.ndarray.tolist, "nullable"]),
    st.sampled_from([False, False, True]),
)
def test_any_input_gives_a_finite_fit_or_a_plain_error(name, array, form, are_prices):
    if not sv.models().loc[name, "joint"]:
        array = array[:, :1]
    if form == "nullable":
        is_plain = array.dtype.kind in "iu" and array.dtype.isnative
        data = pd.DataFrame(array).convert_dtypes() if is_plain else array
    else:
        data = form(array)
    try:
        fit = sv.Model(name).fit(data, prices=are_prices)
    except (sv.DataError, sv.UsageError) as error:
        assert "--" not in str(error).split("is not a number")[-1]
        return
    assert np.isfinite(fit.params).all() and np.isfinite(fit.log_likelihood)
    assert np.isfinite(fit.volatility).all(axis=None)
    assert repr(pickle.loads(pickle.dumps(fit))) == repr(fit)
