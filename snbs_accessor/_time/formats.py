"""The date formats that one label allows."""

import itertools
import re
from collections.abc import Iterator
from typing import Any

DIGITS = {4: "%Y", 6: "%Y%m", 8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}
_MONTHS = "january february march april may june july august september october november december"
_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday"
_CLOCK = re.compile(
    r"(?<!\d)\d\d?:\d\d(?P<second>:\d\d)?(?P<fraction>[.,]\d+)?(?P<half>\s*[AaPp][Mm]\b)?"
    r"(?P<offset>\s*(Z\b|[+-]\d\d:?\d\d))?(?P<zone>\s+[A-Z]{3,5}$)?"
)


def options_for(label: str, *, is_named_time: bool) -> Iterator[dict[str, Any]]:
    """The arguments with which `pd.to_datetime` might read labels like this one."""
    if label.isdecimal():
        if is_named_time and len(label) in DIGITS:
            yield {"format": DIGITS[len(label)]}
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
