"""A few seeded settings from each paper agree with the printed figures."""

import numpy as np
import pytest

from benchmarks.published import TABLES
from benchmarks.published.__main__ import main
from benchmarks.published.table import AS_PRINTED, Cell

SETTINGS = [
    ("btz-1", {"model": "b", "d": 0.2, "n": 100}, AS_PRINTED, 0.4),
    ("btz-2", {"model": "a", "d": 0.25, "n": 100}, "log(e + j), pair average", 0.4),
    ("btz-3", {"n": 500}, AS_PRINTED, 0.2),
    ("slides-squared", {"hurst": 0.9}, AS_PRINTED, 0.4),
    ("slides-durations", {"alpha": 1.5, "hurst": 0.75}, AS_PRINTED, 0.4),
    ("mj-3", {"df": 5.5, "d": 0.2}, AS_PRINTED, 0.15),
    ("shao-1", {"model": "normal", "n": 500}, AS_PRINTED, 0.3),
    ("shao-3a", {"model": "M1", "n": 150}, AS_PRINTED, 1),
    ("shao-4b", {"model": "M4", "n": 150}, AS_PRINTED, 1),
    ("shao-5a", {"model": "M2", "n": 150}, AS_PRINTED, 0.2),
]


def compare(name, setting, scale):
    (row,) = [row for row in TABLES[name].rows() if setting.items() <= row.items()]
    return TABLES[name].compare(row, scale=scale)


@pytest.mark.parametrize(("name", "setting", "reading", "scale"), SETTINGS)
def test_setting_reproduces(name, setting, reading, scale):
    cells = compare(name, setting, scale).query("reading == @reading")
    assert len(cells) >= 2
    assert not cells["departs"].any(), cells


def test_jmp_symmetric_reproduces_and_equal_tailed_does_not():
    cells = compare("jmp-1", {"model": "pareto", "n": 500, "alpha": 1.2, "d": 0.2}, 0.4)
    departs = cells[cells["reading"] == AS_PRINTED].set_index("cell")["departs"]
    assert departs.to_dict() == {"equal-tailed": True, "symmetric": False}


def test_the_error_counts_both_simulations():
    hits = np.arange(1000) < 900
    gap = TABLES["shao-3a"]._gap(Cell("90%", hits), {"90%": 90.0})
    assert gap["error"] == pytest.approx(100 * (2 * 0.09 / 1000) ** 0.5, rel=1e-3)


def test_the_command_prints_both_figures(capsys):
    main(["slides-squared", "--scale", "0.02"])
    assert "printed ours gap error" in " ".join(capsys.readouterr().out.split())
