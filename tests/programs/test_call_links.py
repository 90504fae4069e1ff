"""The extension that links the manual's calls to the API reference."""

from types import SimpleNamespace

import pytest

from docs.call_links import target, targets

OBJECTS = {
    name: SimpleNamespace(name=name, objtype=kind)
    for name, kind in {
        "pandas.Series.snbs.ci": "method",
        "pandas.DataFrame.snbs.rolling": "method",
        "xarray.DataArray.snbs.rolling": "method",
        "snbs_accessor.ci": "function",
        "snbs_accessor.Region": "class",
        "snbs_accessor.Region.pvalue": "method",
    }.items()
}


@pytest.mark.parametrize(
    ("code", "name"),
    [
        ("ci", "pandas.Series.snbs.ci"),
        ('series.snbs.ci("median")', "pandas.Series.snbs.ci"),
        ("snbs.ci(array, axis=-1)", "snbs_accessor.ci"),
        ('rolling("30D")', "pandas.DataFrame.snbs.rolling"),
        ("Region", "snbs_accessor.Region"),
    ],
)
def test_a_call_leads_to_its_entry(code, name):
    assert target(code, targets(OBJECTS)).name == name


@pytest.mark.parametrize("code", ["pvalue", '"ci"', "ci=3", "series.rolling(3)", "[rolling]"])
def test_fields_options_and_pandas_own_calls_are_not_linked(code):
    assert target(code, targets(OBJECTS)) is None
