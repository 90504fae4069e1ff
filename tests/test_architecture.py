"""The layers, and the promise that a new question or statistic is one file."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from samples import assert_close, dated, heavy

import snbs_accessor as snbs
from snbs_accessor._inference import statistics
from snbs_accessor._inference.options import Options
from snbs_accessor._inference.question import Answer, Field, N, Question
from snbs_accessor._inference.questions import ar

PACKAGE = Path(snbs.__file__).parent
BASE = {path.stem for path in PACKAGE.glob("_[a-z]*.py")}
MAY_IMPORT = {
    "_kernels": set(),
    "_inference": {"_kernels"},
    "_engine": {"_kernels", "_inference"},
    "_time": {"_inference"},
    "_windows": {"_kernels", "_inference", "_time"},
    "_containers": {"_inference", "_engine", "_time", "_windows"},
    "_diagnostics": {"_inference", "_engine"},
    "_plots": {"_inference"},
    "_summary": {"_inference"},
    "_accessors": {
        "_inference",
        "_time",
        "_windows",
        "_containers",
        "_diagnostics",
        "_plots",
        "_summary",
    },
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


def layers_used(paths):
    return {name[1] for path in paths for name in imports(path) if name[0] == "snbs_accessor"}


def test_every_folder_is_a_layer():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(MAY_IMPORT)
    assert layers_used(PACKAGE / f"{name}.py" for name in BASE) <= BASE


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_go_one_way(layer):
    paths = list((PACKAGE / layer).rglob("*.py"))
    assert layers_used(paths) <= BASE | MAY_IMPORT[layer] | {layer}
    if layer not in ("_time", "_windows", "_plots", "_summary", "_containers", "_accessors"):
        assert not {name[0] for path in paths for name in imports(path)} & {"pandas", "xarray"}


def files_imported(path):
    """Those of the package, with the `__init__.py` of each folder that an import enters."""
    for name in imports(path):
        for depth in range(1, len(name) + 1):
            target = PACKAGE.parent.joinpath(*name[:depth])
            if target.with_suffix(".py").is_file():
                yield target.with_suffix(".py")
            elif (target / "__init__.py").is_file():
                is_read = depth == len(name) - 1 and not is_module(target / name[depth])
                if is_read or target not in path.parents:
                    yield target / "__init__.py"


def is_module(path):
    return path.is_dir() or path.with_suffix(".py").is_file()


def test_no_files_import_each_other():
    """Imports for types only, and those inside functions, count too."""
    graph = {path: set(files_imported(path)) for path in PACKAGE.rglob("*.py")}
    assert PACKAGE / "_inference/seasons/__init__.py" in graph[PACKAGE / "_inference/options.py"]
    TopologicalSorter(graph).prepare()  # raises a CycleError that lists the files


@pytest.mark.parametrize("layer", ["_engine", "_containers"])
def test_the_path_knows_no_particular_question(layer):
    for path in (PACKAGE / layer).glob("*.py"):
        for name in imports(path):
            assert not {"statistics", "methods", "calibrated"} & set(name), path
            assert "questions" not in name or path.name == "tables.py", path


def test_the_manual_shows_every_folder():
    page = (Path(__file__).parents[1] / "docs" / "architecture.md").read_text("utf-8")
    for path in PACKAGE.glob("*/**/__init__.py"):
        assert f"| `{path.parent.relative_to(PACKAGE).as_posix()}` |" in page


def test_the_manual_shows_how_to_add_a_statistic(monkeypatch):
    page = (Path(__file__).parents[1] / "docs" / "architecture.md").read_text("utf-8")
    module = {"__name__": f"{statistics.__name__}.rms", "__package__": statistics.__name__}
    exec(page.split("```python")[1].split("```")[0], module)
    monkeypatch.setitem(statistics._BY_NAME, "rms", module["RootMeanSquare"]())
    chunks = pd.Series(heavy(200)).snbs.chunks(100)
    assert_close(chunks.ci("rms"), chunks.ci(lambda x: (x @ x / len(x)) ** 0.5).clip(lower=0))


class Span(Question):
    """The days from the first value to the last."""

    fields, readings = (Field("days"), N), ("elapsed",)
    options = Options()

    def __init__(self):
        self.attrs = {}

    def cost(self, lengths):
        return lengths

    def answer(self, sample):
        answer = self.blank(sample.counts)
        answer["days"] = np.ptp(sample.times.elapsed, axis=1, keepdims=True) / 86_400
        return answer


@pytest.mark.parametrize(
    "windows",
    [
        lambda s: s.resample(time="30D"),
        lambda s: s.rolling(time=15, min_periods=5),
        lambda s: s.groupby("time.month"),
    ],
)
@pytest.mark.parametrize("load", [lambda grid: grid, lambda grid: grid[::-1].chunk(time=7, x=2)])
def test_times_follow_their_values_through_windows_nan_and_dask(windows, load):
    days = np.cumsum(np.random.default_rng(0).integers(1, 4, 60))
    values = np.where(heavy(180).reshape(60, 3) > 1, np.nan, days[:, None])
    values[:, 0] = days
    times = pd.Timestamp("2020") + pd.to_timedelta(days, "D")
    grid = xr.DataArray(values, {"time": times}, ["time", "x"])
    found = windows(load(grid).snbs)._open_and_run(Span())["days"]
    assert_close(found, windows(grid).max() - windows(grid).min())


def test_an_answer_gives_views_of_its_fields_by_name():
    answer = Answer(("estimate", "low", "high"), np.zeros((3, 2, 1)), np.zeros((2, 1)))
    answer["estimate"] = 1
    answer.entry(0)["low", "high"][:, 1] = 2, 3
    assert answer.series(1).values.tolist() == [[1], [2], [3]]
    assert answer.series(0).values.tolist() == [[1], [0], [0]]
    with pytest.raises(KeyError, match="do not follow"):
        answer["estimate", "high"]


def test_ar_makes_one_fit_a_series(monkeypatch):
    fits, path = [], ar._path
    monkeypatch.setattr(ar, "_path", lambda *args: fits.append(1) or path(*args))
    pd.DataFrame(heavy(40 * 60).reshape(60, 40)).snbs.ar(3)
    assert len(fits) == 40


def test_ar_in_windows_and_on_grids_equals_each_slice():
    series = dated(heavy(150))
    expected = [series[start : start + 50].snbs.ar(2) for start in (0, 50, 100)]
    assert_close(series.snbs.chunks(50).ar(2), pd.concat(expected))
    assert_close(series.snbs.rolling(50).ar(2).loc[series.index[99]], expected[1])
    grid = xr.DataArray(series.to_numpy().reshape(3, 50), dims=["x", "time"]).chunk(x=2)
    assert_close(grid.snbs.ar(2).compute().to_dataframe(["x", "lag"]), pd.concat(expected))
