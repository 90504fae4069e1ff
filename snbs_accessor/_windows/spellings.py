"""The ways to read text and numbers that look like times, such as "03/04/24" or 1700000000."""

import itertools
import re
from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._quiet import ignoring
from .times import as_times, first_label

_SAMPLE = 50  # labels that rule out most formats before all are parsed
_FEWEST_READ = 0.8  # the share of labels that a format must fit; a footer or a typo need not
_SURE_NAME = re.compile(r"(?i)(.*[_ ])?(time_?stamp|date_?time|date|year)([_ ](utc|[mun]?s))?")
_TIME_NAME = re.compile(r"(?i).*(time|date|stamp|epoch|unix).*|(.*[_ ])?(ts?|at|year)([_ ].*)?")
_DURATION_NAME = re.compile(r"(?i).*(run|response|elapsed|wait|cpu|exec|load|total|trip)_?time.*")
_MONTHS = "january february march april may june july august september october november december"
_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday"
_CLOCK = re.compile(
    r"(?<!\d)\d\d?:\d\d(?P<second>:\d\d)?(?P<fraction>[.,]\d+)?(?P<half>\s*[AaPp][Mm]\b)?"
    r"(?P<offset>\s*(Z\b|[+-]\d\d:?\d\d))?(?P<zone>\s+[A-Z]{3,5}$)?"
)
_DIGITS = {4: "%Y", 6: "%Y%m", 8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}
_EPOCH_UNITS = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}


@dataclass(frozen=True)
class Reading:
    times: pd.Index
    """Times, or numbers that sort as the times would."""
    options: dict[str, Any] | None = None
    """What `pd.to_datetime` needs to read the labels so; None if it is not the tool."""


def has_time_name(name: Hashable) -> bool:
    return bool(
        isinstance(name, str) and _TIME_NAME.fullmatch(name) and not _DURATION_NAME.match(name)
    )


def readings_of(labels: pd.Index) -> list[Reading]:
    """Each way to read the labels as times."""
    if (times := as_times(labels)) is not None:
        return [Reading(times)]
    if labels.dtype.kind in "iuf":
        return _of_numbers(labels)
    first = first_label(labels) if labels.dtype.kind in "OU" else None
    if not isinstance(first, str) or len(first) > 60:
        return []
    if re.fullmatch(r"-?\d+ days?,? \+?\d\d?:\d\d:.*", first):  # timedeltas, saved as text
        return [Reading(pd.to_timedelta(labels, errors="coerce"))]
    readings: list[Reading] = []
    for options in _options_for(first, labels.name):
        is_likely = _read(labels[:: len(labels) // _SAMPLE + 1].dropna(), options) is not None
        if is_likely and (times := _read(labels, options)) is not None:
            unread = {"errors": "coerce"} if _count(times) < _count(labels) else {}
            readings.append(Reading(times, options | unread))
    readings = [reading for reading in readings if _is_whole(reading)] or readings
    return [r for r in readings if r is readings[0] or not r.times.equals(readings[0].times)]


def only_reading(labels: pd.Index) -> pd.Index | None:
    """The times, if text can be read in one way only, with its century and zone."""
    readings = readings_of(labels) if labels.dtype.kind in "OU" else []
    if len(readings) != 1 or not _is_whole(readings[0]):
        return None
    options = readings[0].options or {}
    is_sure = "%Y" in options.get("format", "%Y") and options.get("exact", True)
    return readings[0].times if is_sure else None


def _count(labels: pd.Index) -> int:
    return int(np.count_nonzero(labels.notna()))


def _is_whole(reading: Reading) -> bool:
    return "errors" not in (reading.options or {})


def _read(labels: pd.Index, options: dict[str, Any]) -> pd.Index | None:
    with suppress(ValueError, TypeError, re.error), ignoring(Warning):
        times: pd.Index = pd.to_datetime(labels.astype(object), errors="coerce", **options)
        if _count(times) >= _FEWEST_READ * _count(labels):
            return times
    return None


def _options_for(label: str, name: Hashable) -> Iterator[dict[str, Any]]:
    if label.isdecimal():
        if has_time_name(name) and len(label) in _DIGITS:
            yield {"format": _DIGITS[len(label)]}
        return
    if re.fullmatch(r"\d{4}-?Q[1-4]", label):
        yield {"format": "mixed"}
        return
    clock = _CLOCK.search(label)
    date = label if clock is None else f"{label[: clock.start()]}\0{label[clock.end() :]}"
    options: dict[str, Any] = {"utc": True} if clock and clock["offset"] else {}
    if clock and clock["zone"]:  # such as EST and EDT, which pandas does not read
        options["exact"] = False
    for layout in _date_formats(date, has_clock=clock is not None):
        yield {"format": layout.replace("\0", _clock_format(clock) if clock else ""), **options}
    if re.match(r"\s*\d{4}-\d\d-\d\d", label):
        yield {"format": "ISO8601", "utc": True}


def _clock_format(clock: re.Match[str]) -> str:
    def kept_space(part: str, code: str) -> str:
        return re.sub(r"\S+", code, clock[part] or "")

    hour = "%I" if clock["half"] else "%H"
    fraction = clock["fraction"][0] + "%f" if clock["fraction"] else ""
    ending = kept_space("half", "%p") + kept_space("offset", "%z")
    return f"{hour}:%M{':%S' * bool(clock['second'])}{fraction}{ending}"


def _date_formats(date: str, *, has_clock: bool) -> Iterator[str]:
    """Every order of day, month and year that the words and numbers of one date allow."""
    if re.fullmatch(r"(\d\.\d\d?|\d\d\.\d)\.\d\d|\d+\.\d+", date):  # a version, or a number
        return
    tokens = re.findall(r"\d+|[A-Za-z]+|[^\dA-Za-z]+", date)
    if len(tokens) > 16 or sum(map(str.isdecimal, tokens)) > 3:
        return
    for codes in itertools.product(*map(_codes_for, tokens)):
        order = "".join(code[1] for code in codes if re.fullmatch("%[YymbBd]", code))
        order = order.replace("B", "b")
        if order in ("Ymd", "dmY", "mdY", "Ybd", "dbY", "bdY", "dby", "bdy", "Yb", "bY", "by"):
            yield "".join(codes)
        elif order in ("dmy", "mdy", "ymd", "Ym", "mY"):
            if has_clock or re.fullmatch(r"\d+[-/.M]\d+([-/.]\d+)?", date.strip()):
                yield "".join(codes)
        elif order in ("bd", "db") and has_clock:  # as system logs have them
            yield "".join(codes)


def _codes_for(token: str) -> list[str]:
    if token.isdecimal():
        return {1: ["%m", "%d"], 2: ["%m", "%d", "%y"], 4: ["%Y"]}.get(len(token), [])
    for names, short, full in (_MONTHS, "%b", "%B"), (_WEEKDAYS, "%a", "%A"):
        codes = [short] * (token.lower() in [name[:3] for name in names.split()])
        if codes := codes + [full] * (token.lower() in names.split()):
            return codes
    return [token.replace("%", "%%")]


def _of_numbers(labels: pd.Index) -> list[Reading]:
    """Numbers are times if their name and their size say so; most measurements have neither."""
    if not (labels.name is None or has_time_name(labels.name)) or not labels.notna().any():
        return []
    low, high = float(labels.min()), float(labels.max())
    for unit, per_second in _EPOCH_UNITS.items():
        if 3e8 * per_second < low and high < 2e9 * per_second and not 19e8 < low < high < 2e9:
            return [Reading(labels, {"unit": unit})]
    if labels.name is None or not np.isfinite([low, high]).all():
        return []
    layout = _DIGITS.get(len(str(int(low)))) if labels.dtype.kind in "iu" else None
    if layout and 1678 <= int(str(int(low))[:4]) <= 2261:
        options = {"format": layout}
        ends = pd.Index([str(int(low)), str(int(high))])
        if (layout != "%Y" or _SURE_NAME.fullmatch(str(labels.name))) and (
            _read(ends, options) is not None
        ):
            return [Reading(labels, options)]
    return [Reading(labels)] if _SURE_NAME.fullmatch(str(labels.name)) or _is_even(labels) else []


def _is_even(labels: pd.Index) -> bool:
    """Whether the numbers, once sorted, mostly rise in equal steps and seldom repeat."""
    steps = np.diff(np.sort(labels.dropna().to_numpy(np.float64)))
    typical = np.median(steps) if len(steps) >= 10 else 0.0
    return bool(typical > 0 and np.mean(np.isclose(steps, typical)) > 0.9)
