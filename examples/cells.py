"""Numbers from the text cells of `read_table`, in the spellings of common exports."""

import pandas as pd


def complain(table, name, bad, problem):
    """Stop at the first cell of the column that `bad` marks."""
    if bad.any():
        line = bad.idxmax()
        cell = "an empty cell" if pd.isna(table[name][line]) else repr(table[name][line])
        raise ValueError(f"{table.attrs['path']}, line {line}: {cell} in {name!r} {problem}")


def numbers(table, name, decimal=None):
    """A column as floats, NaN where a cell is no number. `decimal` is "." or ",", if known."""
    cells = table[name].dropna().astype(str).str.replace("\N{MINUS SIGN}", "-")
    cells = cells.str.replace(
        "[$€£'\N{RIGHT SINGLE QUOTATION MARK}\\s\u00a0\u202f]", "", regex=True
    )
    readings = {mark: _with_decimal(cells, mark) for mark in decimal or ".,"}
    best = max(readings.values(), key=pd.Series.count)
    # Semicolons separate cells where the comma is the decimal mark, and 1.234 may be 1234.
    if not decimal and (table.attrs["separator"] == ";" or cells.str.contains(",").any()):
        point, comma = readings.values()
        if point.count() == comma.count():
            problem = "has decimals or thousands. Name the decimal mark: --decimal . or --decimal ,"
            complain(table, name, (point - comma).abs() > 0, problem)
    return best.reindex(table.index)


def _with_decimal(cells, mark):
    point, thousands = (r"\.", ",") if mark == "." else (",", r"\.")
    whole = rf"(\d*|[1-9]\d{{0,2}}({thousands}\d{{3}})+)"
    fits = cells.str.fullmatch(rf"[-+]?{whole}({point}\d*)?([eE][-+]?\d+)?")
    plain = cells.where(fits).str.replace(thousands[-1], "").str.replace(mark, ".")
    return pd.to_numeric(plain, errors="coerce").astype(float)
