"""Read the examples' text files as people and spreadsheets save them."""

import codecs
import csv
import gzip
import re
import sys
from collections import Counter
from itertools import zip_longest
from pathlib import Path

import pandas as pd

MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
VALUE = re.compile(rf"(?i)[-+\N{{MINUS SIGN}}$€£ ]*[.,]?\d|(\w+,? )?{MONTH}[ -]\d|\w+, \d+ {MONTH}")
UNIT = re.compile(r"(?i)[\[(].*[\])]|units?|[mµn]?s|secs?|seconds|b|bytes|[$€£%-]|usd|eur|y+\W.*|")
SUMMARY = re.compile(r"(?i)(grand |sub)?(totals?|sum|summe|gesamt|average|mean|count|source)\b")
COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?])")  # but not a spreadsheet's error, such as #DIV/0!
MISSING = ["", "-", ".", "na", "n/a", "#n/a", "nan", "null", "none"]


def read_table(path):
    """All cells as text, indexed by line number. Titles, units and totals are left out."""
    lines = dict(enumerate(re.split(r"\r\n|\r|\n", _text(path)), 1))
    lines = {n: line for n, line in lines.items() if line.strip(' \t,;|"\x1a')}
    lines = {n: line for n, line in lines.items() if not COMMENT.match(line)}
    if not lines:
        raise ValueError(f"{path} is empty.")
    if declared := re.match(r'(?i)"?sep=(.)', lines[min(lines)]):
        del lines[min(lines)]
    separator = declared[1] if declared else _separator(list(lines.values()))
    rows = {n: _split(line, separator) for n, line in lines.items()}

    above, numbers = _above_the_data(rows), list(rows)
    end = len(numbers)
    while end > len(above) and _is_footer(rows[numbers[end - 1]], rows[numbers[len(above)]]):
        end -= 1
    body = {n: rows[n] for n in numbers[len(above) : end]}
    if not body:
        raise ValueError(f"{path} has no rows of numbers or dates.")
    header = _header({n: rows[n] for n in above}, max(map(_filled, body.values())))
    for n in (n for n in [*above, *numbers[end:]] if n != header):
        print(f"Left out line {n}, which is not data: {lines[n][:60]!r}", file=sys.stderr)

    names = rows[header] if header else [str(i) for i in range(len(rows[min(body)]))]
    if long := next((n for n, row in body.items() if any(row[len(names) :])), None):
        raise ValueError(
            f"{path}, line {long}: {len(body[long])} cells, where the table has {len(names)}. "
            f"Put cells that hold {separator!r} in quotes."
        )
    table = pd.DataFrame(list(body.values()), list(body), dtype=object).iloc[:, : len(names)]
    table = table.set_axis(names[: table.shape[1]], axis=1).fillna("")
    table = table.loc[:, (table != "").any().to_numpy()]
    if not table.columns.is_unique:
        twice = table.columns[table.columns.duplicated()][0]
        raise ValueError(f"{path}, line {header}: several columns are named {twice!r}. Rename one.")
    table = table.mask(table.apply(lambda cells: cells.str.lower().isin(MISSING)))
    table.attrs = {"path": str(path), "separator": separator}
    return table


def names_time(name):
    return bool(re.search("(?i)time|date|datum|zeit", name))


def _text(path):
    content = Path(path).read_bytes()
    if content.startswith(b"\x1f\x8b"):
        try:
            content = gzip.decompress(content)
        except EOFError:
            raise ValueError(f"{path} is cut short. Copy or download it again.") from None
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ValueError(f"{path} is a workbook or an archive. Save the table as CSV.")
    for mark, encoding in [
        ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
        ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ]:
        if content.startswith(mark):
            return content.decode(encoding, errors="replace")
    if b"\0" in content[:2]:
        return content.decode("utf-16-le" if content[0] else "utf-16-be", errors="replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:  # digits and separators are the same in all older code pages
        return content.decode("cp1252", errors="replace")


def _separator(lines):
    """The mark that splits most lines. A comma comes last, as it may be a decimal mark."""
    sample = lines[:: len(lines) // 200 + 1]

    def most(is_true):
        return 2 * sum(map(bool, map(is_true, sample))) >= len(sample)

    for mark in "\t;|":
        if most(lambda line, mark=mark: len(_split(line, mark)) > 1):
            return mark
    if most(lambda line: re.fullmatch(r"\s*\d+,\d+(\s+\d+(,\d+)?)+\s*", line)):
        return " "
    if most(lambda line: re.fullmatch(r"\s*\d+,\d+\s*", line)):  # one column, or two?
        has_one_name = not VALUE.match(lines[0]) and not any(
            "," in line and not VALUE.match(line) for line in lines[:20]
        )
        return " " if has_one_name or any(re.search(r",0\d", line) for line in sample) else ","
    if most(lambda line: "," in line):
        return ","
    is_one_cell = most(lambda line: len(line.split()) == 1) or not most(
        lambda line: re.search(r"\s[-+]?[\d.]+\s*$", line)
    )
    return "\t" if is_one_cell else " "


def _split(line, separator):
    if '"' in line:
        line = line.strip() if separator == " " else line
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(None if separator == " " else separator)
    return [cell.strip() for cell in cells]


def _filled(row):
    return sum(map(bool, row))


def _above_the_data(rows):
    """The lines before the first that has a value where most rows have their first."""
    sample = list(rows.values())[:: len(rows) // 200 + 1]
    places = [next((i for i, cell in enumerate(row) if VALUE.match(cell)), None) for row in sample]
    counts = Counter(place for place in places if place is not None)
    place = max(counts, key=counts.get, default=0)
    above = []
    for n, row in rows.items():
        cell = row[place] if place < len(row) else ""
        has_words = re.search(r"[^\W\d]{4}", cell) and not re.search(rf"(?i)\b{MONTH}\W+\d", cell)
        if (
            VALUE.match(cell)
            and not has_words
            and len(row) >= min(len(sample[len(sample) // 2]), 2)
        ):
            break
        above.append(n)
    # A first row with one bad cell is still data, and is reported as such.
    while len(above) > 1 and any(map(VALUE.match, rows[above[-1]])):
        if not len(rows[above[-2]]) == len(rows[above[-1]]) == len(sample[-1]):
            break
        if any(map(names_time, rows[above[-1]])):
            break
        above.pop()
    return above


def _is_footer(row, first):
    is_note = _filled(first) > 1 and not any(map(VALUE.match, row))
    # A host may be called "source-1", so a summary must also lack one of the first row's values.
    cells = zip_longest(first, row, fillvalue="")
    is_data = all(VALUE.match(cell) for usual, cell in cells if VALUE.match(usual))
    return is_note or (not is_data and bool(SUMMARY.match(next(filter(None, row), ""))))


def _header(rows, width):
    """The number of the line that names the columns, among titles and units; None if none does."""

    def likeness(n):
        names = set(rows[n]) - {""}
        is_units = 2 * sum(bool(UNIT.fullmatch(name)) for name in names) > len(names)
        return not is_units, min(len(names), width), any(map(names_time, names)), n

    fitting = [n for n, row in rows.items() if len(row) >= width <= _filled(row) + 1]
    return max(fitting, key=likeness, default=None)
