"""Read the examples' text files as people and spreadsheets save them."""

import codecs
import gzip
import io
import re
from itertools import dropwhile
from pathlib import Path

import pandas as pd


def read_table(path):
    """All cells as text. Detects gzip, the encoding's mark, the separator and a header."""
    content = Path(path).read_bytes()
    if content.startswith(b"\x1f\x8b"):
        content = gzip.decompress(content)
    is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = content.decode("utf-16" if is_wide else "utf-8-sig", errors="replace")
    lines = [line for line in text.splitlines() if line.strip(' \t,;"')]
    lines = list(dropwhile(lambda line: line.startswith("#"), lines))  # notes above the table
    if not lines:
        raise ValueError(f"{path} is empty.")
    separator = next((mark for mark in "\t;|," if mark in lines[0]), r"\s+")
    has_header = not re.match(r'\s*"?[-+.]?\d', lines[0])
    try:
        table = pd.read_csv(
            io.StringIO("\n".join(lines)),
            sep=separator,
            header=None,
            dtype=str,
            skipinitialspace=True,
        )
    except pd.errors.ParserError as error:
        raise ValueError(
            f"{path} is not one table: {str(error).strip()}. Remove any title or notes."
        ) from None
    table = table.apply(lambda column: column.str.strip())
    if has_header:
        table = table[1:].set_axis(table.iloc[0].fillna("").tolist(), axis=1)
    if table.empty or not table.columns.is_unique:
        raise ValueError(f"{path} needs rows of data, under at most one line of distinct names.")
    return table.dropna(axis=1, how="all").rename(columns=str)


def time_column(table):
    """The first column whose name mentions a time or a date, else the first of all."""
    return next((name for name in table if re.search("(?i)time|date", name)), table.columns[0])
