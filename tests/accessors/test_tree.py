"""A DataTree's result is that of each of its nodes."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from samples import heavy

import snbs_accessor as snbs


def node(seed, freq):
    times = pd.date_range("2020", periods=120, freq=freq)
    return xr.Dataset({"v": (("time", "x"), heavy(240, seed).reshape(120, 2))}, {"time": times})


@pytest.fixture
def tree():
    nodes = {
        "/": xr.Dataset({"height": ("x", [3.0, 4.0])}, {"x": [10, 20]}, {"title": "runs"}),
        "daily": node(0, "D"),
        "daily/corrected": node(1, "D").drop_vars("time").chunk(),
        "models/weekly": node(2, "7D"),
    }
    return xr.DataTree.from_dict(nodes)


@pytest.mark.parametrize(
    "call",
    [
        lambda s: s.ci("median"),
        lambda s: s.acf(2, dim="time"),
        lambda s: s.chunks(time=60).test(1.0),
        lambda s: s.resample({"time": "280D"}).ci(),
        lambda s: s.groupby("time.year").ci(),
        lambda s: s.rolling(30, step=30).ci(),
    ],
)
def test_every_node_with_data_along_time_is_answered(tree, call):
    result = call(tree.snbs)
    for path in "daily", "daily/corrected", "models/weekly":
        xr.testing.assert_identical(result[path].to_dataset(), call(tree[path].to_dataset().snbs))
    assert result["daily/corrected/v_n"].chunks
    assert (list(result.data_vars), result.attrs) == ([], {"title": "runs"})
    assert list(call(tree["models"].snbs).children) == ["weekly"]


def test_one_warning_counts_all_nodes(tree):
    with pytest.warns(snbs.ShortSeriesWarning, match="^4 of 8 results") as caught:
        tree.snbs.chunks(115).ci()
    assert [warning.filename for warning in caught] == [__file__]


def test_errors_name_the_node_or_the_way_out(tree):
    tree["notes"] = xr.Dataset({"text": ("time", np.full(20, "a"))})
    with pytest.raises(TypeError, match=r"(?s)no numeric variable.*node 'notes'"):
        tree.snbs.ci()
    with pytest.raises(AttributeError, match="one series"):
        tree.snbs.diagnose()


def test_a_child_with_its_own_time_axis():
    child = node(1, "h").rename(time="hour")
    tree = xr.DataTree.from_dict({"/": node(0, "D"), "fast": child})
    for call in lambda s: s.trend(), lambda s: s.chunks(60).ci(), lambda s: s.anomalies(12):
        found = call(tree.snbs)["fast"].to_dataset(inherit=False)
        xr.testing.assert_identical(found, call(child.snbs))
    assert tree.snbs.compare(tree)["fast/v_n_other"].values.tolist() == [120, 120]
    for call in lambda s: s.ci(dim="time"), lambda s: s.groupby("time.year").ci():
        with pytest.warns(snbs.SkippedDataWarning, match="1 of 2 nodes.*'fast'"):
            assert not call(tree.snbs)["fast"].data_vars


def test_a_shorter_child_is_padded_to_its_parents_lags():
    parent, child = node(0, "D"), node(1, "h").rename(time="hour").isel(hour=slice(40))
    found = xr.DataTree.from_dict({"/": parent, "a/b": child}).snbs.acf()
    xr.testing.assert_equal(found["v_low"], parent.snbs.acf()["v_low"])
    xr.testing.assert_equal(found["a/b/v_low"].dropna("lag"), child.snbs.acf()["v_low"])


def test_a_node_whose_time_is_not_evident_is_named(tree):
    tree["steps"] = xr.Dataset({"v": ("step", heavy(50))})
    with pytest.warns(snbs.SkippedDataWarning, match="'steps'"):
        tree.snbs.ci()


def test_a_variable_on_a_second_time_axis_is_named():
    data = node(0, "D").assign(w=node(1, "h").rename(time="hour")["v"])
    with pytest.warns(snbs.SkippedDataWarning, match="'w' has the time axis 'hour'"):
        data.snbs.ci()
    assert "w_n" in data.snbs.ci(dim="hour")


def test_anomalies_keep_the_nodes_without_time(tree):
    xr.testing.assert_identical(tree.snbs.anomalies(6)["height"], tree["height"])


def test_like_groups_of_two_trees(tree):
    other = tree + 1
    found = tree.snbs.groupby("time.year").compare(other.snbs.groupby("time.year"))
    np.testing.assert_allclose(found["models/weekly/v_estimate"], -1)
