"""The benchmarks and the scripts that fit the rules still run."""

import importlib
import json
import re
import sys

import numpy as np
import pandas as pd
import pytest

from benchmarks import front_page, pages, shifts
from benchmarks.false_alarms import __main__ as command

MODULES = sorted(
    ".".join(path.relative_to(pages.ROOT).with_suffix("").parts)
    for folder in ("benchmarks", "scripts")
    for path in (pages.ROOT / folder).rglob("*.py")
    if path.stem != "__init__"
)


@pytest.mark.parametrize("name", MODULES)
def test_imports(name):
    assert importlib.import_module(name).__doc__


def test_a_small_fit_writes_its_rule(monkeypatch, tmp_path, capsys):
    output = tmp_path / "rule.json"
    options = ["--members", "96", "--passes", "1", "--output", str(output)]
    monkeypatch.setattr(sys, "argv", ["fit_calibration", *options])
    importlib.import_module("scripts.fit_calibration").main()
    assert np.isfinite(json.loads(output.read_text())["layers"][0]).all()
    assert "fresh members" in capsys.readouterr().out


def test_a_small_run_of_false_alarms_writes_every_table(monkeypatch, tmp_path):
    markers = re.findall(
        r"<!-- table: alarms\S* -->", (pages.ROOT / "docs/simulations.md").read_text("utf-8")
    )
    markers = [line for marker in markers for line in (marker, "<!-- end table -->")]
    page = tmp_path / "docs/simulations.md"
    page.parent.mkdir()
    page.write_text("\n".join(markers))
    monkeypatch.setattr(pages, "ROOT", tmp_path)
    monkeypatch.setattr(command, "SUITE", {"fGn H=0.9"})
    monkeypatch.setattr(command, "HELD_OUT", {"bilinear"})

    command.main(["--scale", "0.005", "--write"])
    assert page.read_text().count("|\n\n<!-- end table -->") == len(markers) / 2
    alarms = pages.read_table("alarms").set_index("Test")
    assert float(alarms.loc["Pettitt (pyhomogeneity)", "Suite, n = 500"].split()[0]) > 50


@pytest.mark.parametrize("name", front_page.TABLES)
def test_the_readme_repeats_the_manuals_figures(name):
    assert front_page.TABLES[name]() in (pages.ROOT / "README.md").read_text("utf-8")


def test_a_small_run_of_shifts_writes_every_table(monkeypatch, tmp_path):
    markers = re.findall(
        "<!-- (?:end )?table.* -->", (pages.ROOT / "docs/shifts.md").read_text("utf-8")
    )
    page = tmp_path / "docs/shifts.md"
    page.parent.mkdir()
    page.write_text("\n".join(markers))
    values = np.random.default_rng(0).standard_normal(200) + np.repeat([0, 9], 100)
    (tmp_path / "ripe_rtt").mkdir()
    pd.DataFrame({"rtt": values, "cp": np.arange(200) == 100}).to_csv(tmp_path / "ripe_rtt/a.csv")
    pd.DataFrame({"series": "a", "value": values}).to_csv(tmp_path / "tcpd_series.csv")
    (tmp_path / "tcpd_annotations.json").write_text('{"a": {"1": [102], "2": [30, 100]}}')
    monkeypatch.setattr(pages, "ROOT", tmp_path)
    monkeypatch.setattr(shifts, "SUITE", {name: shifts.SUITE[name] for name in shifts.STEPPED})
    monkeypatch.setattr(shifts, "HELD_OUT", {"bilinear": shifts.HELD_OUT["bilinear"]})

    shifts.main([str(tmp_path), "--scale", "0.005", "--write"])
    assert page.read_text().count("|\n\n<!-- end table -->") == len(markers) / 2
    # Precision is 1, and the two recalls are 1 and 2/3, with row 0 counted.
    assert "| `changes` | 1.000 | 0.909 |" in page.read_text()
