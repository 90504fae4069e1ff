"""Numbers and dates from the text cells of `read_table`, in the spellings of common exports."""

import numpy as np
import pandas as pd
from reading import MONTH

NUMERIC_DATE = r"^(\d\d?)([-/.])(\d\d?)[-/.](\d{4}|\d\d)(?:,?[ T]+(.*))?$"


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


def dates(table, name, order=None):
    """A column as times in UTC. `order` is "dmy" or "mdy", for dates such as 01/02/2024."""
    cells = table[name].fillna("").astype(str)
    parts = cells.str.extract(NUMERIC_DATE)
    if parts[0].notna().mean() > 0.5:
        times = _from_parts(table, name, parts, order)
    elif cells.str.contains(f"(?i){MONTH}").mean() > 0.5:
        # The parser would take a missing year from today's date.
        whole = cells.where(cells.str.count(r"\d+") >= 2)
        times = _parse(whole, "mixed", dayfirst=True)
        times = times.where(cells.str.contains(r"\d{4}"), _in_the_past(times))
    elif cells.str.fullmatch(r"\d{5}(\.\d+)?").all():  # as spreadsheets count days
        times = pd.to_datetime(cells.astype(float), unit="D", origin="1899-12-30", utc=True)
    elif cells.str.fullmatch(r"\d{9,10}|\d{12,13}").all():  # since 1970
        unit = "s" if len(cells.iloc[0]) <= 10 else "ms"
        times = pd.to_datetime(cells.astype(np.int64), unit=unit, utc=True)
    else:
        times = _parse(cells.str.replace(r"\s*(UTC|GMT)$", "Z", regex=True), "ISO8601")
    examples = "2020-01-31, 31.01.2020 or 31 Jan 2020"
    complain(table, name, times.isna(), f"is not a date like the others, such as {examples}.")
    return times


def _with_decimal(cells, mark):
    point, thousands = (r"\.", ",") if mark == "." else (",", r"\.")
    whole = rf"(\d*|[1-9]\d{{0,2}}({thousands}\d{{3}})+)"
    fits = cells.str.fullmatch(rf"[-+]?{whole}({point}\d*)?([eE][-+]?\d+)?")
    plain = cells.where(fits).str.replace(thousands[-1], "").str.replace(mark, ".")
    return pd.to_numeric(plain, errors="coerce").astype(float)


def _from_parts(table, name, parts, order):
    first, mark, second, year, clock = (parts[i].fillna("") for i in range(5))

    def read(day, month):
        is_short = year.str.len() == 2
        days = _parse(year.mask(is_short, "20" + year) + "-" + month + "-" + day, "%Y-%m-%d")
        since_midnight = _parse("2000-01-01 " + clock, "mixed") - pd.Timestamp("2000", tz="UTC")
        return days.mask(is_short, _in_the_past(days)) + since_midnight

    readings = {"dmy": read(first, second), "mdy": read(second, first)}
    if order:
        return readings[order]
    day_first, month_first = readings.values()
    if day_first.count() == month_first.count() and not (mark == ".").any():  # dots: day first
        problem = "may have the day or the month first. Pass --dates dmy or --dates mdy."
        complain(table, name, (day_first != month_first) & (first != ""), problem)
    return max(readings.values(), key=pd.Series.count)


def _parse(cells, layout, **options):
    return pd.to_datetime(cells, format=layout, errors="coerce", utc=True, **options)


def _in_the_past(times):
    """Two-digit years belong to the last hundred years."""
    return times.mask(times.dt.year > pd.Timestamp.now().year, times - pd.DateOffset(years=100))
