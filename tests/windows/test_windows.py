"""Every window's result equals the same call on its slice, with the host library's windows."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import BOUNDS, FIELDS, SIDES, assert_close, dated, heavy, normal, quiet, sparse

import snbs_accessor as snbs


def awkward(n, seed):
    """A huge value, an infinity, missing values, a flat stretch and sparse counts."""
    rng = np.random.default_rng(seed)
    x = heavy(n, seed)
    x[n // 2 : n // 2 + rng.integers(50)] = 0.1
    x[-n // 4 :] = sparse(len(x[-n // 4 :]), seed, rate=0.2)
    x[rng.random(n) < rng.choice([0, 0.05, 0.4])] = np.nan
    x[3], x[12] = 1e17, np.inf
    return x


def uneven(values, seed=0):
    hours = np.cumsum(np.random.default_rng(seed).integers(1, 5, len(values)))
    return pd.Series(values, pd.Timestamp("2021-03-01") + pd.to_timedelta(hours, "h"))


def assert_equals_slices(result, slices, call):
    slices = list(slices)
    expected = np.concatenate([np.atleast_2d(call(part.snbs)) for part in slices])
    assert_close(result, expected, rtol=1e-9, atol=1e-12)


@settings(max_examples=25, derandomize=True, deadline=None, database=None)
@given(
    seed=st.integers(0, 10_000),
    window=st.integers(10, 90) | st.sampled_from(["40h", "5D"]),
    center=st.booleans(),
    step=st.sampled_from([1, 3, 100]),
    side=st.sampled_from(list(SIDES)),
    nan_policy=st.sampled_from(["omit", "omit", "propagate"]),
)
def test_rolling_mean(seed, window, center, step, side, nan_policy):
    series = uneven(awkward(240, seed), seed)
    slices = list(series.rolling(window, min_periods=1, center=center))[::step]
    windows = series.snbs.rolling(window, min_periods=1, center=center, step=step)
    options = {"nan_policy": nan_policy, **SIDES[side]}
    with quiet():
        for call in (lambda w: w.ci(**options), lambda w: w.test(0.1234, **options)):
            assert call(windows).index.equals(series.index[::step])
            assert_equals_slices(call(windows), slices, call)


CALLS = {
    "mean": lambda w: w.ci(),
    "size": lambda w: w.ci(block_size=4),
    "step": lambda w: w.ci(block_step=2),
    "adaptive": lambda w: w.ci(block_size="adaptive"),
    "median": lambda w: w.ci("median"),
    "var": lambda w: w.test(1.0, "var"),
    "function": lambda w: w.ci(np.max, method="shao"),
    "bootstrap": lambda w: w.ci(method=snbs.Bootstrap(19, rng=1)),
    "jmp": lambda w: w.ci(method="jmp"),
    "zhww": lambda w: w.ci(method="zhww"),
    "acf": lambda w: w.acf(2),
    "acv": lambda w: w.acv([0, 3], method="shao"),
}
WITHOUT_GAPS = {
    "spectral": lambda w: w.ci(snbs.SpectralCDF(1.0, True)),
    "mcelroy-jach": lambda w: w.acf(2, method="mcelroy-jach"),
    "uncorrelated": lambda w: w.test_uncorrelated(2),
}
KEYS = np.random.default_rng(0).integers(5, size=300)
WINDOWS = {
    "chunks": lambda s: (s.snbs.chunks(70), [s[i : i + 70] for i in range(0, 300, 70)]),
    "resample": lambda s: (s.snbs.resample("MS"), [part for _, part in s.resample("MS")]),
    "groupby": lambda s: (s.snbs.groupby(KEYS), [part for _, part in s.groupby(KEYS)]),
    "rolling": lambda s: (
        s[20:].snbs.rolling(61, center=True, min_periods=0, step=17),
        list(s[20:].rolling(61, center=True))[::17],
    ),
    "expanding": lambda s: (
        s[20:].snbs.expanding(0, step=31),
        [s[20 : 21 + i] for i in range(0, 280, 31)],
    ),
}


@pytest.mark.parametrize("kind", WINDOWS)
@pytest.mark.parametrize("name", [*CALLS, *WITHOUT_GAPS])
def test_every_call_in_every_kind_of_window(kind, name):
    x = awkward(300, 1)
    x[[40, 41, 100]] = np.nan
    series = dated(np.where(np.isnan(x), 1.0, x) if name in WITHOUT_GAPS else x)
    windows, slices = WINDOWS[kind](series)
    call = {**CALLS, **WITHOUT_GAPS}[name]
    with quiet():
        result = call(windows)
        if kind == "expanding":  # one value is too few for a block size, which a slice refuses
            result, slices = result.drop(series.index[20]), slices[1:]
        assert_equals_slices(result, slices, call)


def test_long_series_are_right_across_batches():
    x = heavy(300_000)
    x[::1001] = np.nan
    series = pd.Series(x)
    rolling, chunks = series.snbs.rolling(401, min_periods=0), series.snbs.chunks(500).ci()
    with quiet():
        rolled = rolling.ci()
    for end in (500, 32_768, 32_769, 32_770, 262_144, 262_500, 300_000):
        assert_close(rolled.iloc[end - 1], series[end - 401 : end].snbs.ci())
        start = (end - 1) // 500 * 500
        assert_close(chunks.loc[start], series[start : start + 500].snbs.ci())


def test_min_periods_is_silent_and_counts_values():
    series = pd.Series(normal(60))
    series[30] = np.nan
    assert_close(series.snbs.rolling(20).ci()["estimate"], series.rolling(20).mean())
    assert_close(series.snbs.expanding(12).ci()["estimate"], series.expanding(12).mean())
    with pytest.warns(snbs.ShortSeriesWarning, match="5 of 60"):
        result = series.snbs.rolling(20, min_periods=5).ci()
    assert_close(result["estimate"], series.rolling(20, min_periods=5).mean())


def test_short_and_constant_groups_warn_once_and_stop_nothing():
    series = pd.Series(np.r_[normal(50), [1, 2, 3], [4, 5], np.full(20, 0.1), np.full(12, np.nan)])
    keys = np.repeat(list("abcde"), [50, 3, 2, 20, 12])
    with pytest.warns(snbs.SNBSWarning) as caught:
        result = series.snbs.groupby(keys).ci()
    assert [(w.category, str(w.message)[:6], w.filename) for w in caught] == [
        (snbs.ShortSeriesWarning, "2 of 5", __file__),
        (snbs.ConstantSeriesWarning, "1 of 5", __file__),
    ]
    assert_close(result.loc["a"], series[:50].snbs.ci())
    assert_close(result.loc["b"], [2, np.nan, np.nan, 3, np.nan])
    assert result.loc["d", BOUNDS].tolist() == [0.1, 0.1, 0.1]
    assert_close(result.loc["e"], [np.nan, np.nan, np.nan, 0, np.nan])


def test_window_too_short_for_the_block_size():
    with pytest.warns(snbs.ShortSeriesWarning, match="1 of 3.*block_size"):
        result = pd.Series(normal(215)).snbs.chunks(100).ci(block_size=20)
    assert result["low"].notna().tolist() == [True, True, False]


@pytest.fixture
def frame():
    rng = np.random.default_rng(0)
    times = pd.date_range("2020", periods=900, freq="h", name="time").delete(slice(200, 400))
    columns = {
        "host": rng.choice(["b", "c", "a"], 700),
        "port": rng.choice([443, 80, np.nan], 700),
        "zone": pd.Categorical(rng.choice(["x", "z"], 700), ["z", "y", "x"]),
        "when": times,
        "rtt": heavy(700),
    }
    return pd.DataFrame(columns, times).sample(frac=1, random_state=0)


@pytest.mark.parametrize(
    "arguments",
    [
        lambda df: {"by": "host"},
        lambda df: {"by": "host", "sort": False},
        lambda df: {"by": ["host", "port"]},
        lambda df: {"by": ["port", "host"], "dropna": False, "sort": False},
        lambda df: {"by": "zone", "observed": False},
        lambda df: {"by": ["zone", df["rtt"] > 0], "observed": False},
        lambda df: {"by": df["host"].sort_index()},
        lambda df: {"by": df["host"].tolist()},
        lambda df: {"by": lambda time: time.hour // 6},
        lambda df: {"by": pd.Grouper(freq="3D")},
        lambda df: {"by": pd.Grouper(key="when", freq="W", closed="left")},
        lambda df: {"by": ["host", pd.Grouper(level="time", freq="W")]},
        lambda df: {"by": pd.Grouper(key="host")},
    ],
)
def test_groups_and_labels_are_those_of_pandas(frame, arguments):
    options = {"observed": True, **arguments(frame)}
    with quiet():
        result = frame.snbs.groupby(**options).ci().xs("rtt", level=-1)
        grouped = frame.groupby(**{**options, **arguments(frame)})["rtt"]
        low = grouped.agg(lambda part: part.snbs.ci()["low"])
    assert result.index.names == low.index.names
    assert list(map(str, result.index)) == list(map(str, low.index))
    assert_close(result["low"], low)


def test_pandas_own_apply(frame):
    applied = frame.groupby("host")["rtt"].apply(lambda g: g.snbs.ci()).unstack()
    assert_close(applied[FIELDS], frame["rtt"].snbs.groupby(frame["host"]).ci())


def test_result_levels(frame):
    data = pd.DataFrame(normal((100, 2)), columns=pd.Index(["u", "v"], name="sensor"))
    result = data.rename_axis("row").snbs.chunks(50).acf(3)
    assert result.index.names == ["row", "lag", "sensor"]
    assert_close(result.loc[(50, 2, "v")], data["v"][50:].snbs.acf(3).loc[2])
    assert frame.snbs.groupby("port").ci().index.tolist() == [(80, "rtt"), (443, "rtt")]


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"closed": "right", "label": "right"},
        {"origin": "epoch", "offset": "5h"},
        {"on": "when"},
    ],
)
def test_bins_are_those_of_pandas_and_empty_ones_are_silent(frame, options):
    data = frame[["rtt", "when"]]
    if "on" in options:
        data = data.reset_index(drop=True)
    with quiet():
        result = data.snbs.resample("50h", **options).ci().xs("rtt", level=-1)
    expected = data.resample("50h", **options)["rtt"].mean()
    assert result.index.equals(expected.index)
    assert_close(result["estimate"], expected)
    assert frame["rtt"].snbs.resample("100h").ci()["n"].tolist()[1:4] == [100, 0, 0]


@pytest.mark.parametrize(
    ("freq", "duration", "rows"),
    [("D", "7D", 7), ("5min", pd.Timedelta(hours=1), 12), ("B", "14D", 10), ("MS", "365D", 12)],
)
def test_block_size_as_a_duration(freq, duration, rows):
    series = dated(heavy(400), freq)
    assert series.snbs.ci(block_size=duration).equals(series.snbs.ci(block_size=rows))
    assert series.snbs.ci(block_size=[duration, 30, 40]).equals(
        series.snbs.ci(block_size=[rows, 30, 40])
    )


def test_durations_follow_each_windows_own_spacing():
    series = pd.concat([dated(heavy(200), "h"), dated(heavy(200, 1), "3h").shift(9, "D")])
    result = series.snbs.groupby(np.repeat([1, 3], 200)).ci(block_size="1D")
    assert result["block_size"].tolist() == [24, 8]
    rolled = series.snbs.rolling(100, step=7).ci(block_size="1D")[15:]
    slices = list(series.rolling(100))[::7][15:]
    assert_equals_slices(rolled, slices, lambda w: w.ci(block_size="1D"))


def test_empty_input():
    empty = dated(np.empty(0)).snbs
    for windows in (empty.chunks(5), empty.rolling("3D"), empty.resample("D"), empty.groupby([[]])):
        assert windows.ci().shape == (0, 5)
    with pytest.warns(snbs.ShortSeriesWarning):
        assert empty.ci()["n"] == 0
