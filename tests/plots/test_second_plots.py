"""A second plot on the same axes, or on a panel that shares an axis, keeps every label right."""

import pickle

import matplotlib.dates as mdates
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from samples import assert_close, dated, normal

MATH = r"$\undefined_$"
FIRST = dated(normal(200)).rename("first")
SECOND = dated(50 + 9 * normal(200, seed=1)).rename(MATH)
COVARIATES = pd.DataFrame(normal((200, 3), seed=2), FIRST.index, ["a", "b", MATH])
PLOTS = {
    "acf": lambda data, ax: data.snbs.plot_acf(5, ax=ax),
    "distribution": lambda data, ax: data.snbs.plot_distribution(ax=ax),
    "sensitivity": lambda data, ax: data.snbs.plot_block_sensitivity([10, 20], ax=ax),
    "chunks": lambda data, ax: data.snbs.chunks(100).plot(ax=ax),
    "rolling": lambda data, ax: data.snbs.rolling(50).plot(ax=ax),
    "groups": lambda data, ax: data.snbs.groupby(np.tile([MATH, "b"], 100)).plot(ax=ax),
    "trend": lambda data, ax: data.snbs.plot_trend(ax=ax),
    "change": lambda data, ax: data.snbs.plot_change(ax=ax),
    "changes": lambda data, ax: data.snbs.plot_changes(ax=ax),
    "regress": lambda data, ax: data.snbs.plot_regress(COVARIATES, ax=ax),
}


def axes():
    return Figure().subplots()


@pytest.fixture(params=["same axes", "shared axis"])
def pair(request):
    if request.param == "same axes":
        return (axes(),) * 2
    return Figure().subplots(2, sharex=True, sharey=True)


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def read_off(ax, side):
    """Each dot's name and value, as a reader of the axis finds them."""
    axis = getattr(ax, f"{side}axis")
    names = dict(
        zip(
            ticks := axis.get_majorticklocs(), axis.major.formatter.format_ticks(ticks), strict=True
        )
    )
    dots = np.vstack([line.get_xydata() for line in ax.lines if line.get_marker() == "o"])
    places, values = dots.T if side == "x" else dots.T[::-1]
    assert (
        min(axis.get_view_interval()) < places.min() <= places.max() < max(axis.get_view_interval())
    )
    return [(names[round(at)], round(value)) for at, value in zip(places, values, strict=True)]


@pytest.mark.parametrize("name", PLOTS)
def test_both_series_are_named_and_told_apart(name):
    draw, ax = PLOTS[name], axes()
    alone = [draw(series, axes()) for series in (FIRST, SECOND)]
    draw(SECOND, draw(FIRST, ax)).figure.draw_without_rendering()
    for own in alone:
        assert own.get_xlabel() in ax.get_xlabel()
        assert own.get_ylabel() in ax.get_ylabel()
        assert min(ax.get_ylim()) <= np.mean(own.get_ylim()) <= max(ax.get_ylim())
    owners = [s.name for s, own in zip((FIRST, SECOND), alone, strict=True) for _ in legend(own)]
    texts = legend(alone[0]) + legend(alone[1])
    for text, own, owner in zip(legend(ax), texts, owners, strict=True):
        assert text.endswith(f": {own}")
        assert owner in text
    count = len(alone[0].lines)
    first, second = (
        {to_hex(line.get_color()) for line in lines}
        for lines in (ax.lines[:count], ax.lines[count:])
    )
    assert second - first
    assert name in ("acf", "regress") or not first & second  # these two mark zero in grey


@pytest.mark.parametrize("name", PLOTS)
def test_panels_keep_their_own_labels_and_plain_text(name):
    draw, panels = PLOTS[name], Figure().subplots(3, sharex=True, sharey=True)
    for series, ax in zip((FIRST, SECOND), panels, strict=False):
        draw(series, ax)
    for ax in panels:
        ax.tick_params(labelbottom=True, labelleft=True)
    pickle.loads(pickle.dumps(panels[0].figure)).draw_without_rendering()
    alone = draw(FIRST, axes())
    assert (panels[0].get_ylabel(), legend(panels[0])) == (alone.get_ylabel(), legend(alone))


def test_terms_keep_their_rows(pair):
    y = COVARIATES @ [5, -5, 0] + 0.1 * FIRST
    y.snbs.plot_regress(COVARIATES[["a", "b"]], ax=pair[0])
    (y + 2 * COVARIATES[MATH]).snbs.plot_regress(COVARIATES[[MATH, "b", "a"]], ax=pair[1])
    assert read_off(pair[0], "y")[:2] == [("a", 5), ("b", -5)]
    assert read_off(pair[1], "y")[-3:] == [(MATH, 2), ("b", -5), ("a", 5)]


def groups(levels, ax):
    keys = np.repeat(list(levels), 40)
    values = pd.Series(0.1 * normal(len(keys)) + np.repeat(list(levels.values()), 40))
    return values.snbs.groupby(keys).plot(ax=ax)


def test_groups_keep_their_places(pair):
    groups({"b": 2, "c": 3}, pair[0])
    groups({"a": 1, "c": 4}, pair[1])
    assert read_off(pair[0], "x")[:2] == [("b", 2), ("c", 3)]
    assert read_off(pair[1], "x")[-2:] == [("a", 1), ("c", 4)]


def test_groups_whose_names_were_thinned_out_keep_their_places():
    ax = groups({f"{number:02}": number for number in range(40)}, axes())
    assert round(groups({"07": 0}, ax).lines[-1].get_xdata()[0]) == 7


@pytest.mark.parametrize("by_pandas", [True, False])
def test_groups_stand_on_the_bars_of_other_libraries(pair, by_pandas):
    bars = pd.Series({"c": 3, "b": 2})
    bars.plot.bar(ax=pair[0]) if by_pandas else pair[0].bar(bars.index, bars)
    groups({"a": 1, "b": 2, "c": 3}, pair[1])
    assert list(pair[1].lines[-1].get_xdata()) == [2, 1, 0]
    assert read_off(pair[1], "x") == [("a", 1), ("b", 2), ("c", 3)]


def test_cleared_axes_forget():
    ax = groups({"a": 1}, axes())
    ax.clear()
    assert read_off(groups({"b": 2}, ax), "x") == [("b", 2)]
    ax.clear()
    assert SECOND.snbs.plot_trend(ax=ax).get_ylabel() == MATH


def test_block_sizes_of_both_are_marked(pair):
    FIRST.snbs.plot_block_sensitivity([10, 20], ax=pair[0])
    FIRST.snbs.plot_block_sensitivity([15, 20], ax=pair[1])
    assert [text.get_text() for text in pair[1].get_xticklabels()] == ["10", "15", "20"]


def test_a_second_zone_is_drawn_in_the_first(pair):
    tokyo = FIRST.tz_localize("Asia/Tokyo")
    tokyo.snbs.plot_trend(ax=pair[0])
    tokyo.tz_convert("UTC").snbs.plot_trend(ax=pair[1])
    assert_close(pair[1].lines[-1].get_xydata()[:, 0], mdates.date2num(FIRST.index))
    assert pair[0].get_xlabel() == pair[1].get_xlabel() == "time (Asia/Tokyo)"


def test_under_a_panel_by_pandas():
    above, below = Figure().subplots(2, sharex=True)
    series = dated(normal(200), freq="h")
    formatter = series.plot(ax=above).xaxis.get_major_formatter()
    series.snbs.plot_trend(ax=below)
    assert above.xaxis.get_major_formatter() is formatter
    assert_close(below.lines[0].get_xydata(), above.lines[0].get_xydata())


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("trend", "groups"),
        ("groups", "acf"),
        ("acf", "chunks"),
        ("sensitivity", "acf"),
        ("regress", "acf"),
    ],
)
def test_an_axis_takes_one_kind_of_label(pair, first, second):
    PLOTS[first](FIRST, pair[0])
    count = len(pair[1].get_children())
    with pytest.raises(ValueError, match=r"where another has put .* Pass other axes"):
        PLOTS[second](FIRST, pair[1])
    assert len(pair[1].get_children()) == count


def test_rows_are_not_drawn_on_the_dates_of_pandas():
    with pytest.raises(
        ValueError, match="needs numbers on its x axis, where another has put dates"
    ):
        FIRST.reset_index(drop=True).snbs.plot_trend(ax=FIRST.plot(ax=axes()))


def test_an_infinite_bound_still_runs_to_the_edge(pair):
    FIRST.snbs.chunks(100).plot(alternative="greater", ax=pair[0])
    SECOND.snbs.chunks(100).plot(ax=pair[1])
    heights = pair[0].collections[0].get_paths()[0].vertices[:, 1]
    assert heights.max() == pair[0].get_ylim()[1] > 50
    assert heights.min() == FIRST.snbs.chunks(100).ci(alternative="greater")["low"].iloc[0]


def test_what_the_user_wrote_stays():
    ax = axes()
    ax.plot(FIRST, label=r"$\alpha$")
    ax.legend(title="Mine")
    FIRST.snbs.plot_change(ax=ax).set_ylabel("metres")
    ax.get_legend().get_texts()[1].set_text("renamed")
    SECOND.snbs.plot_change(ax=ax)
    assert (ax.get_ylabel(), legend(ax)[:2]) == ("metres", [r"$\alpha$", "renamed"])
    assert [text.get_parse_math() for text in ax.get_legend().get_texts()] == [True, False, False]
    assert ax.get_legend().get_title().get_text() == "Mine"


def test_twins_differ_in_colour_and_do_not_cover_each_others_legend():
    ax = FIRST.snbs.plot_change(ax=axes())
    twin = SECOND.snbs.plot_change(ax=ax.twinx())
    ax.figure.draw_without_rendering()
    assert ax.lines[1].get_color() != twin.lines[1].get_color()
    assert twin.get_legend().get_window_extent().x0 < ax.get_legend().get_window_extent().x0
