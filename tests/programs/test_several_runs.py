"""The manual's recipe for comparing several runs, and the benchmark that measures it."""

import doctest

import numpy as np
import pandas as pd
import pytest
from samples import assert_close

from benchmarks import pages, runs


@pytest.fixture(scope="module")
def compare_runs():
    """The function as the page defines it."""
    names = {}
    text = (pages.ROOT / "docs/runs.md").read_text("utf-8")
    for example in doctest.DocTestParser().get_examples(text):
        if not example.want:
            exec(example.source, names)
    return names["compare_runs"]


def timings(*shape, rng):
    """Runs along the last axis but one, each at a level of its own."""
    return rng.lognormal(0, 0.03, (*shape[:-1], 1)) * rng.lognormal(0, 0.05, shape)


def test_the_benchmark_measures_the_recipe_of_the_page(compare_runs):
    new, old = timings(2, 20, 5, 50, rng=np.random.default_rng(0))
    found = pd.DataFrame(
        compare_runs(pd.DataFrame(a.T), pd.DataFrame(b.T)) for a, b in zip(new, old, strict=True)
    )
    assert_close(found["pvalue"], runs.welch_on_runs(new, old, np.median))


def test_the_recipe_covers_the_true_ratio(compare_runs):
    new, old = timings(2, 300, 5, 50, rng=np.random.default_rng(1))
    found = pd.DataFrame(
        compare_runs(pd.DataFrame(1.1 * a.T), pd.DataFrame(b.T))
        for a, b in zip(new, old, strict=True)
    )
    assert 0.92 < ((found["low"] < 1.1) & (found["high"] > 1.1)).mean() < 0.98
    assert (found["low"] > 1).mean() > 0.9


def test_no_run_is_on_both_sides():
    new, old = runs.splits(10, 3)
    assert len(new) == 120 * 35
    assert all(len({*a, *b}) == 6 for a, b in zip(new, old, strict=True))


def test_a_small_run_writes_the_table(monkeypatch, tmp_path):
    page = tmp_path / "docs/runs.md"
    page.parent.mkdir()
    page.write_text("<!-- table: runs -->\n<!-- end table -->")
    values = timings(10, runs.WARM_UP + 200, rng=np.random.default_rng(2))
    values[0, : runs.WARM_UP] = np.nan  # would spoil the figures, were it not dropped
    pd.DataFrame(values.T).to_csv(tmp_path / "a.csv", index=False)
    monkeypatch.setattr(pages, "ROOT", tmp_path)

    runs.main([str(tmp_path), "--write"])
    rows = [line.split("|")[1:-1] for line in page.read_text().splitlines()[4:-2]]
    assert len(rows) == len(runs.TESTS)
    for name, _, alarms, _, _, finds_most in rows:
        assert int(alarms) < 10 if "recipe" in name else int(alarms) > 30, name
        assert int(finds_most) > 90, name


def test_refuses_a_folder_without_timings(tmp_path, capsys):
    with pytest.raises(SystemExit):
        runs.main([str(tmp_path)])
    assert "needs CSV files" in capsys.readouterr().err
