"""The benchmark of false alarms runs, and fills the places that its page has for it."""

import re

import pytest

from benchmarks import pages

for peer in "pyhomogeneity", "pymannkendall", "xskillscore":
    pytest.importorskip(peer)


def test_a_small_run_writes_every_table(monkeypatch, tmp_path):
    from benchmarks.false_alarms import __main__ as command

    markers = re.findall("<!-- .* -->", (pages.ROOT / "docs/false-alarms.md").read_text("utf-8"))
    page = tmp_path / "docs/false-alarms.md"
    page.parent.mkdir()
    page.write_text("\n".join(markers))
    (tmp_path / "README.md").write_text("<!-- table: alarms-headline -->\n<!-- end table -->")
    monkeypatch.setattr(pages, "ROOT", tmp_path)
    monkeypatch.setattr(command, "SUITE", ["fGn H=0.9"])

    command.main(["--scale", "0.005", "--write"])
    assert page.read_text().count("|\n\n<!-- end table -->") == len(markers) / 2
    row = re.search(r"(\d+)%, Pettitt", (tmp_path / "README.md").read_text())
    assert int(row[1]) > 50
