"""The package's shape: light to import, layered, and small in what it promises."""

import ast
import inspect
import os
import pickle
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr
from samples import assert_close, heavy

import snbs_accessor as snbs
from snbs_accessor._inference import statistics

PACKAGE = Path(snbs.__file__).parent
BASE = {"_checks", "_types", "_warnings"}
MAY_IMPORT = {
    "_kernels": set(),
    "_inference": {"_kernels"},
    "_windows": {"_kernels", "_inference"},
    "_diagnostics": {"_inference"},
    "_plots": {"_inference"},
    "_accessors": {"_inference", "_windows", "_diagnostics", "_plots"},
    "simulate": set(),
}


def imports(path):
    """The absolute names that a module imports, as tuples of their parts."""
    package = path.relative_to(PACKAGE.parent).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (tuple(alias.name.split(".")) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            start = package[: len(package) - node.level + 1] if node.level else ()
            middle = node.module.split(".") if node.module else []
            yield from ((*start, *middle, alias.name) for alias in node.names)


def run(code, **environment):
    command = [sys.executable, "-W", "error", "-c", code]
    return subprocess.check_output(command, env={**os.environ, **environment}, text=True).strip()


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_go_one_way(layer):
    names = [name for path in (PACKAGE / layer).rglob("*.py") for name in imports(path)]
    assert names
    inside = {name[1] for name in names if name[0] == "snbs_accessor"}
    assert inside <= BASE | MAY_IMPORT[layer] | {layer}
    if layer not in ("_windows", "_plots", "_accessors"):
        assert not {name[0] for name in names} & {"pandas", "xarray"}


def test_import_loads_no_heavy_library():
    code = """
import sys, pandas, xarray
before = set(sys.modules)
import snbs_accessor
new = {name.split(".")[0] for name in set(sys.modules) - before}
print(sorted(new & {"numba", "scipy", "matplotlib", "dask", "tqdm"}))
"""
    assert run(code) == "[]"


def test_works_where_no_cache_folder_is_writable():
    code = """
import tempfile
def refuse(*args, **kwargs):
    raise PermissionError
tempfile.TemporaryFile = refuse  # numba's probe of each folder, which root would always pass
import snbs_accessor as snbs
print(snbs.ci(range(100)).estimate)
"""
    assert run(code) == "49.5"


def public(thing):
    return {name for name in dir(thing) if not name.startswith("_")}


def test_only_the_documented_names_are_public():
    assert public(snbs) | {"simulate"} == set(snbs.__all__)
    shared = {"ci", "test", "acf", "acv", "test_uncorrelated"}
    whole = {"ar", "region", "distribution", "block_sensitivity", "diagnose"}
    windows = {"chunks", "resample", "groupby", "rolling", "expanding"}
    plots = {"plot_acf", "plot_distribution", "plot_block_sensitivity"}
    for data in pd.Series([1.0]), xr.DataArray([1.0]):
        assert public(data.snbs) == shared | whole | windows | plots
        assert public(data.snbs.chunks(1)) == shared | {"plot"}


def test_an_option_has_one_default_everywhere():
    accessor = pd.Series([1.0]).snbs
    expected = inspect.signature(accessor.ci).parameters
    calls = [getattr(accessor, name) for name in public(accessor) - {"region"}]
    for call in snbs.ci, accessor.chunks(1).plot, *calls:
        for name, parameter in inspect.signature(call).parameters.items():
            if name in expected:
                assert parameter.default == expected[name].default, (call, name)


@pytest.mark.parametrize("thing", [snbs.JMP(), snbs.Quantile(0.1), snbs.ci(range(20))])
def test_pickles_name_no_private_module(thing):
    stored = pickle.dumps(thing)
    assert b"snbs_accessor._" not in stored
    assert pickle.loads(stored) == thing


def test_the_manual_shows_how_to_add_a_statistic(monkeypatch):
    page = (Path(__file__).parents[1] / "docs" / "architecture.md").read_text("utf-8")
    module = {"__name__": f"{statistics.__name__}.rms", "__package__": statistics.__name__}
    exec(page.split("```python")[1].split("```")[0], module)
    monkeypatch.setitem(statistics._BY_NAME, "rms", module["RootMeanSquare"]())
    chunks = pd.Series(heavy(200)).snbs.chunks(100)
    assert_close(chunks.ci("rms"), chunks.ci(lambda x: (x @ x / len(x)) ** 0.5).clip(lower=0))
