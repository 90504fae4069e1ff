"""Plots draw the numbers that the calls return, on the data's own axis."""

import itertools
import sys

import matplotlib.dates as mdates
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from samples import assert_close, dated, heavy, normal

SERIES = dated(heavy(300))

PLOTS = {
    "acf": lambda data, **ax: data.snbs.plot_acf(5, **ax),
    "distribution": lambda data, **ax: data.snbs.plot_distribution(**ax),
    "sensitivity": lambda data, **ax: data.snbs.plot_block_sensitivity(**ax),
    "chunks": lambda data, **ax: data.snbs.chunks(100).plot(**ax),
    "resample": lambda data, **ax: data.snbs.resample("QS").plot("var", **ax),
    "rolling": lambda data, **ax: data.snbs.rolling(50).plot(alternative="less", **ax),
    "expanding": lambda data, **ax: data.snbs.expanding().plot(**ax),
}


def bar_ends(ax):
    return np.array(ax.collections[0].get_segments())[:, :, 1]


@pytest.mark.parametrize("convert", [pd.Series, pd.DataFrame, xr.DataArray])
@pytest.mark.parametrize("name", PLOTS)
def test_names_stay_plain_text_on_the_given_axes(name, convert):
    broken_math = r"$\undefined_$"
    ax = plt.subplots()[1]
    assert PLOTS[name](convert(SERIES.rename(broken_math)), ax=ax) is ax
    ax.figure.canvas.draw()
    assert broken_math in ax.get_xlabel() + ax.get_ylabel()


def test_group_and_column_names_stay_plain_text():
    frame = pd.DataFrame(normal((100, 2)), columns=[r"$\x_$", "_hidden"])
    ax = frame.snbs.groupby(np.repeat([r"$\a^$", "b"], 50)).plot()
    ax.figure.canvas.draw()
    assert [text.get_text() for text in ax.get_legend().get_texts()] == list(frame.columns)
    assert [text.get_text() for text in ax.get_xticklabels()] == [r"$\a^$", "b"]


def test_acf_bars_surround_the_estimates():
    ax = SERIES.snbs.plot_acf(5, confidence_level=0.8)
    assert_close(bar_ends(ax), SERIES.snbs.acf(5, confidence_level=0.8)[["low", "high"]])
    assert "80% interval around each estimate" in [t.get_text() for t in ax.get_legend().texts]


def test_chunks_stand_on_the_real_time_axis():
    expected = SERIES.snbs.chunks(100).ci()
    ax = SERIES.sample(frac=1, random_state=0).snbs.chunks(100).plot()
    assert_close(ax.lines[0].get_ydata(), SERIES)
    boxes = [path.vertices for path in ax.collections[0].get_paths()]
    assert_close([box[:, 0].min() for box in boxes], mdates.date2num(expected.index))
    heights = [(box[:, 1].min(), box[:, 1].max()) for box in boxes]
    assert_close(heights, expected[["low", "high"]])


def test_rolling_band_follows_the_bounds():
    expected = SERIES.snbs.rolling(50, step=7).ci().dropna()
    (band,) = SERIES.snbs.rolling(50, step=7).plot().collections[0].get_paths()
    assert set(band.vertices[:, 1]) == {*expected["low"], *expected["high"]}


def test_distribution_marks_the_critical_values():
    snbs, shao = SERIES.snbs.ci(), SERIES.snbs.ci(method="shao")
    marks = [line.get_xdata()[0] for line in SERIES.snbs.plot_distribution().lines[1:]]
    assert marks[3] == pytest.approx(45.526086**0.5)
    ratio = (snbs["high"] - snbs["low"]) / (shao["high"] - shao["low"])
    assert marks[1] / marks[3] == pytest.approx(ratio)


def test_sensitivity_marks_the_adaptive_choice():
    marker = SERIES.snbs.plot_block_sensitivity().lines[-1]
    assert marker.get_xdata()[0] == SERIES.snbs.ci(block_size="adaptive")["block_size"]


def test_model_calendars_are_drawn_in_years():
    time = xr.date_range("1900", periods=720, calendar="360_day", use_cftime=True)
    ax = xr.DataArray(normal(720), {"time": time}).snbs.resample(time="YS").plot()
    assert_close(ax.lines[0].get_xdata()[[0, 180, 360]], [1900, 1900.5, 1901])


def test_a_grid_is_refused():
    with pytest.raises(ValueError, match="Select some first"):
        xr.DataArray(normal((50, 20)), dims=["time", "x"]).snbs.chunks(25).plot()


@pytest.mark.parametrize("name", PLOTS)
def test_without_matplotlib_the_error_says_what_to_install(name, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        PLOTS[name](SERIES)


@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
@pytest.mark.parametrize("options", [{}, {"x_compat": True}])
@pytest.mark.parametrize("freq", ["h", "D", "MS"])
def test_over_a_plot_by_pandas(freq, options, zone):
    series = SERIES.set_axis(pd.date_range("1990", periods=300, freq=freq, tz=zone))
    ax = series.plot(**options)
    formatter = ax.xaxis.get_major_formatter()
    series.snbs.chunks(100).plot(ax=ax)
    assert ax.xaxis.get_major_formatter() is formatter
    assert_close(ax.lines[1].get_xydata(), ax.lines[0].get_xydata())


def test_two_plots_on_one_axes_can_be_told_apart():
    ax = SERIES.snbs.chunks(100).plot(alternative="less")
    (1000 * SERIES).snbs.chunks(100).plot(method="calibrated", ax=ax)
    first, second = (tuple(band.get_facecolor()[0]) for band in ax.collections)
    assert first != second
    texts = [text.get_text() for text in ax.get_legend().get_texts()]
    assert texts == ["mean with 95% upper bound", "mean with 95% interval (calibrated)"]
    tops = [path.vertices[:, 1].max() for path in ax.collections[1].get_paths()]
    assert_close(tops, (1000 * SERIES).snbs.chunks(100).ci(method="calibrated")["high"])


def test_trend_is_drawn_through_the_means_with_its_fan():
    series = dated(normal(200) + np.arange(200) / 50)[::-1]
    ax, found = series.snbs.plot_trend(per="day"), series.snbs.trend(per="day")
    line = ax.lines[1].get_ydata()
    assert_close(line, np.polyval(np.polyfit(np.arange(200), series[::-1], 1), np.arange(200)))
    top = ax.collections[0].get_paths()[0].vertices[:, 1].max()
    assert_close(top, series.mean() + 99.5 * found["high"])
    assert "per day" in ax.get_legend().get_texts()[0].get_text()


def test_change_is_drawn_as_two_levels():
    series = dated(normal(100) + 5 * (np.arange(100) >= 40))
    for data in series, xr.DataArray(series).convert_calendar("all_leap"):
        ax = data.snbs.plot_change()
        levels = np.repeat([series[:40].mean(), series[40:].mean()], [40, 60])
        assert_close(ax.lines[1].get_ydata(), levels)
        assert "at 2020-02-10 (p = " in ax.get_legend().get_texts()[0].get_text()


def test_changes_are_drawn_as_levels_with_the_bounds_of_their_dates():
    series = pd.Series(normal(300) + np.repeat([0, 2, -20], 100)).mask(np.arange(300) < 3)
    ax, found = series.snbs.plot_changes(), series.snbs.changes()
    assert_close(ax.lines[1].get_xdata(), [3, *found["location"], 299])
    assert_close(ax.lines[1].get_ydata()[:3], [*found["before"], found["after"][1]])
    (shade,) = ax.patches  # the second date is exact
    corners = shade.get_patch_transform().transform(shade.get_path().vertices)[:, 0]
    assert_close([corners.min(), corners.max()], [found["earliest"][0] - 1, found["latest"][0]])
    texts = [text.get_text() for text in ax.get_legend().get_texts()]
    assert texts == ["2 shifts", "95% bounds for the dates"]


@pytest.mark.parametrize(
    ("values", "at", "words"),
    [
        (normal(100), None, "no shift"),
        (normal(100), "2020-02", "at 2020-02-01 (p = "),
        (np.full(100, np.nan), None, "values"),
    ],
)
def test_the_legend_of_changes_says_what_was_found(values, at, words):
    ax = xr.DataArray(dated(values)).convert_calendar("all_leap").snbs.plot_changes(at=at)
    assert words in ax.get_legend().get_texts()[0].get_text()


@pytest.mark.parametrize("call", ["plot_trend", "plot_change", "plot_changes"])
def test_dates_under_a_fit_do_not_overlap(call):
    hours = pd.date_range("2025-03-01", "2025-03-15", freq="h")
    series = pd.Series(np.random.default_rng(0).standard_normal(len(hours)), hours)
    ax = getattr(series.snbs, call)()
    ax.figure.set_figwidth(6)
    ax.figure.draw_without_rendering()
    boxes = [label.get_window_extent() for label in ax.get_xticklabels()]
    assert len(boxes) > 3
    assert all(left.x1 < right.x0 for left, right in itertools.pairwise(boxes))
