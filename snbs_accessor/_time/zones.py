"""Times written with their offsets from UTC, put back on the clock that they were read from."""

import datetime
import zoneinfo
from collections.abc import Iterator

import numpy as np
import pandas as pd

# Tried first, so that results carry a familiar name among the zones that fit equally well.
_FAMILIAR = (
    "Europe/Berlin",
    "Europe/London",
    "Europe/Athens",
    "America/New_York",
    "America/Chicago",
    "America/Denver",
    "America/Los_Angeles",
    "Australia/Sydney",
)


def on_local_clock(instants: pd.DatetimeIndex, offsets: pd.Index) -> pd.DatetimeIndex:
    """The instants in a zone that has these offsets; in UTC if none has, as for several places."""
    known = np.logical_and(instants.notna(), offsets.notna())
    order = np.argsort(instants[known], kind="stable")
    times, shifts = instants[known][order], offsets[known][order]
    changes = np.flatnonzero(shifts[1:] != shifts[:-1])
    if not len(changes):
        return instants.tz_convert(datetime.timezone(shifts[0])) if len(shifts) else instants
    telling = [(times[row].to_pydatetime(False), shifts[row]) for row in changes[:10]]
    telling += [(times[row + 1].to_pydatetime(False), shifts[row + 1]) for row in changes[:10]]
    for zone in map(zoneinfo.ZoneInfo, _zone_names()):
        if all(time.astimezone(zone).utcoffset() == shift for time, shift in telling):
            local = times.tz_convert(zone.key).tz_localize(None)
            if (local - times.tz_localize(None) == shifts).all():
                return instants.tz_convert(zone.key)
    return instants


def _zone_names() -> Iterator[str]:
    yield from _FAMILIAR
    yield from sorted(name for name in zoneinfo.available_timezones() if "/" in name)
