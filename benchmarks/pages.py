"""Write a benchmark's tables into the manual, so that no figure is pasted by hand.

A page marks the place with two lines: <!-- table: NAME --> and <!-- end table -->.
"""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def markdown(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def write_table(page, name, table, *, optional=False):
    """Put `table` between its markers in `page`, a path from the repository's root."""
    path = ROOT / page
    place = re.compile(rf"(<!-- table: {re.escape(name)} -->\n).*?(<!-- end table -->)", re.DOTALL)
    text, found = place.subn(lambda at: f"{at[1]}\n{table}\n\n{at[2]}", path.read_text("utf-8"))
    if not found and not optional:
        raise ValueError(f"{page} has no place for the table {name!r}. Add its two markers.")
    path.write_text(text, "utf-8")
