"""Every public call documents every option, and points onward."""

import inspect
import re

import pandas as pd
import pytest
import xarray as xr

import snbs_accessor as snbs

SERIES, ARRAY = pd.Series([1.0]).snbs, xr.DataArray([1.0]).snbs
OWNERS = SERIES, ARRAY, SERIES.chunks(1), SERIES.groupby([0])
CALLS = {
    f"{call.__module__}.{call.__name__}:{call.__code__.co_firstlineno}": call
    for call in [snbs.ci, snbs.fdr]
    + [getattr(owner, name) for owner in OWNERS for name in dir(type(owner)) if name[0] != "_"]
}


@pytest.mark.parametrize("name", CALLS)
def test_every_option_is_described(name):
    text = inspect.getdoc(CALLS[name])
    section = re.search(r"Parameters\n-+\n(.*?)\n\n\w[\w ]+\n-+\n", text, re.DOTALL)
    entries = [line.split(" : ")[0] for line in section[1].splitlines() if line[:1].strip()]
    described = [word.strip("*") for entry in entries for word in entry.split(", ")]
    assert sorted(described) == sorted(inspect.signature(CALLS[name]).parameters)
    assert "See Also\n" in text
    assert "Examples\n" in text


@pytest.mark.parametrize("owner", OWNERS)
@pytest.mark.parametrize("name", ["ci", "compare"])
def test_a_wrong_keyword_names_the_call_as_it_was_typed(owner, name):
    with pytest.raises(TypeError, match=rf"^snbs\.{name}\(\) got an unexpected"):
        getattr(owner, name)(colour=1)
