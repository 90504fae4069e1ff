"""The ways to read text and numbers that look like times, such as "03/04/24" or 1700000000."""

import datetime
import itertools
import re
from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._quiet import ignoring
from .labels import as_times, first_label
from .places import DURATIONS

_SAMPLE = 50  # labels that rule out most formats before all are parsed
_FEWEST_READ = 0.8  # the share of labels that a format must fit; a footer or a typo need not
_SURE_NAME = re.compile(r"(?i)(.*[_ ])?(time_?stamp|date_?time|date|year)([_ ](utc|[mun]?s))?")
_TIME_NAME = re.compile(r"(?i).*(time|date|stamp|epoch|unix).*|(.*[_ ])?(ts?|at|year)([_ ].*)?")
_DURATION_NAME = re.compile(r"(?i).*(run|response|elapsed|wait|cpu|exec|load|total|trip)_?time.*")
_YEAR_FIRST = r"(1\d|2[01])\d\d[\d.]*"  # years, and seconds since 1970 as well
_CLOCK = re.compile(r"(?i)[012]?\d:[0-5]\d(:[0-5]\d(\.\d+)?)?( ?[AP]M)?")
_EPOCH_UNITS = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
_DIGITS = {4: "%Y", 6: "%Y%m", 8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}
_MONTHS = "january february march april may june july august september october november december"
_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday"
_CLOCK_PARTS = re.compile(
    r"(?<!\d)\d\d?:\d\d(?P<second>:\d\d)?(?P<fraction>[.,]\d+)?(?P<half>\s*[AaPp][Mm]\b)?"
    r"(?P<offset>\s*(Z\b|[+-]\d\d:?\d\d))?(?P<zone>\s+[A-Z]{3,5}$)?"
)


@dataclass(frozen=True)
class Interpretation:
    times: pd.Index
    """Times, or numbers that sort as the times would."""
    options: dict[str, Any] | None = None
    """What `pd.to_datetime` needs to read the labels so; None if it is not the tool."""
    is_rank: bool = False
    """Whether the labels can only be put in order, as "2024-W05" or "13:45" can."""


def has_time_name(name: Hashable) -> bool:
    return bool(
        isinstance(name, str) and _TIME_NAME.fullmatch(name) and not _DURATION_NAME.match(name)
    )


def is_clock(labels: pd.Index) -> bool:
    """Whether the labels are times of day without a date."""
    first = first_label(labels) if labels.dtype.kind in "OU" else None
    is_text = isinstance(first, str) and bool(_CLOCK.fullmatch(first))
    return is_text or isinstance(first, datetime.time)


def interpretations_of(labels: pd.Index) -> list[Interpretation]:
    """Each way to read the labels as times."""
    if (times := as_times(labels)) is not None:
        return [Interpretation(times)]
    if labels.dtype.kind in "iuf":
        return _of_numbers(labels)
    first = first_label(labels) if labels.dtype.kind in "OU" else None
    if isinstance(first, datetime.time):
        return _by_rank(labels.map(str, na_action="ignore"))
    if not isinstance(first, str) or len(first) > 60:
        return []
    if re.fullmatch(r"-?\d+ days?,? \+?\d\d?:\d\d:.*", first):  # timedeltas, saved as text
        return [Interpretation(pd.to_timedelta(labels, errors="coerce"), DURATIONS)]
    interpretations: list[Interpretation] = []
    for options in _options_for(first, is_named_time=has_time_name(labels.name)):
        is_likely = _read(labels[:: len(labels) // _SAMPLE + 1].dropna(), options) is not None
        if is_likely and (times := _read(labels, options)) is not None:
            unread = {"errors": "coerce"} if _count(times) < _count(labels) else {}
            interpretations.append(Interpretation(times, options | unread))
    interpretations = [
        interpretation for interpretation in interpretations if _is_whole(interpretation)
    ] or interpretations
    distinct = [
        r
        for r in interpretations
        if r is interpretations[0] or not r.times.equals(interpretations[0].times)
    ]
    return distinct or _by_rank(labels)


def only_interpretation(labels: pd.Index) -> pd.Index | None:
    """The times, if text can be read in one way only, with its century and zone."""
    interpretations = interpretations_of(labels) if labels.dtype.kind in "OU" else []
    return interpretations[0].times if is_certain(interpretations) else None


def is_certain(interpretations: list[Interpretation]) -> bool:
    if len(interpretations) != 1 or interpretations[0].is_rank or not _is_whole(interpretations[0]):
        return False
    options = interpretations[0].options or {}
    return "%Y" in options.get("format", "%Y") and bool(options.get("exact", True))


def _by_rank(labels: pd.Index) -> list[Interpretation]:
    """Text of one width that starts with its largest unit, and so sorts as its times would."""
    first, may_be_time = str(first_label(labels)), labels.name is None or has_time_name(labels.name)
    is_clock = re.fullmatch(r"[012]\d:\d\d[\d:.]*", first)
    is_dated = re.fullmatch(r"(1\d|2[01])\d\d(-W\d\d|\D?[01]\d\D?[0-3]\d\D\d\d)[\d\W_]*", first)
    if not (is_dated or (may_be_time and (is_clock or re.fullmatch(_YEAR_FIRST, first)))):
        return []
    text = labels.dropna().astype(str)
    if not is_clock and not (text.str.len() == len(first)).all():
        return []
    ranks = labels.astype(str).where(labels.notna()).factorize(sort=True)[0]
    if is_clock and np.mean(np.diff(ranks, prepend=0) < 0) < 0.3:  # a clock falls every midnight
        return []
    return [Interpretation(pd.Index(np.where(ranks < 0, np.nan, ranks)), is_rank=True)]


def _count(labels: pd.Index) -> int:
    return int(np.count_nonzero(labels.notna()))


def _is_whole(interpretation: Interpretation) -> bool:
    return "errors" not in (interpretation.options or {})


def _read(labels: pd.Index, options: dict[str, Any]) -> pd.Index | None:
    with suppress(ValueError, TypeError, re.error), ignoring(Warning):
        times: pd.Index = pd.to_datetime(labels.astype(object), errors="coerce", **options)
        if _count(times) >= _FEWEST_READ * _count(labels):
            return times
    return None


def _of_numbers(labels: pd.Index) -> list[Interpretation]:
    """Numbers are times if their name and their size say so; most measurements have neither."""
    if not (labels.name is None or has_time_name(labels.name)) or not labels.notna().any():
        return []
    low, high = float(labels.min()), float(labels.max())
    for unit, per_second in _EPOCH_UNITS.items():
        if 3e8 * per_second < low and high < 2e9 * per_second and not 19e8 < low < high < 2e9:
            return [Interpretation(labels, {"unit": unit})]
    if labels.name is None or not np.isfinite([low, high]).all():
        return []
    layout = _DIGITS.get(len(str(int(low)))) if labels.dtype.kind in "iu" else None
    if layout and 1678 <= int(str(int(low))[:4]) <= 2261:
        options = {"format": layout}
        ends = pd.Index([str(int(low)), str(int(high))])
        if (layout != "%Y" or _SURE_NAME.fullmatch(str(labels.name))) and (
            _read(ends, options) is not None
        ):
            return [Interpretation(labels, options)]
    return (
        [Interpretation(labels)]
        if _SURE_NAME.fullmatch(str(labels.name)) or is_even(labels)
        else []
    )


def is_even(labels: pd.Index) -> bool:
    """Whether the numbers, once sorted, mostly rise in equal steps and seldom repeat."""
    steps = np.diff(np.sort(labels.dropna().to_numpy()).astype(np.float64))
    typical = np.median(steps) if len(steps) >= 10 else 0.0
    return bool(typical > 0 and np.mean(np.isclose(steps, typical)) > 0.9)


def _options_for(label: str, *, is_named_time: bool) -> Iterator[dict[str, Any]]:
    """The arguments with which `pd.to_datetime` might read labels like this one.

    pandas' `guess_datetime_format` cannot tell ambiguous text from certain, and has no guess for
    two-digit years, "1:05 PM", "Jan 2024" or the stamps of web and system logs.
    """
    if label.isdecimal():
        if is_named_time and len(label) in _DIGITS:
            yield {"format": _DIGITS[len(label)]}
        return
    if re.fullmatch(r"\d{4}-?Q[1-4]", label):
        yield {"format": "mixed"}
        return
    clock = _CLOCK_PARTS.search(label)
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
