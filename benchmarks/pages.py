"""Write a benchmark's tables into the manual, so that no figure is pasted by hand.

A page marks the place with two lines: <!-- table: NAME --> and <!-- end table -->.
"""

import re
from io import StringIO
from pathlib import Path

import pandas as pd

ROOT = Path(__file__).resolve().parents[1]


def markdown(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def _place(name):
    return re.compile(rf"(<!-- table: {re.escape(name)} -->\n)(.*?)(<!-- end table -->)", re.DOTALL)


def write_table(page, name, table):
    """Put `table` between its markers in `page`, a path from the repository's root."""
    path = ROOT / page
    text, found = _place(name).subn(
        lambda at: f"{at[1]}\n{table}\n\n{at[3]}", path.read_text("utf-8")
    )
    if not found:
        raise ValueError(f"{page} has no place for the table {name!r}. Add its two markers.")
    path.write_text(text, "utf-8")


def read_table(name):
    """The manual's table of this name, as a DataFrame."""
    manual = "".join(page.read_text("utf-8") for page in ROOT.glob("docs/*.md"))
    header, _, *rows = _place(name).search(manual)[2].strip().splitlines()
    lines = "\n".join(line[2:-2].replace(" | ", "\t") for line in (header, *rows))
    return pd.read_table(StringIO(lines), thousands=",", keep_default_na=False)
