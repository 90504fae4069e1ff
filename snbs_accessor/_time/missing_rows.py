"""How many rows lie in the gaps between parts of a record, which a season in rows must know."""

import numpy as np

from .._types import Bools, Floats, Ints

_BREAK = 1.5  # median steps; months vary in length by less
_HOLIDAY = 2.5  # median steps: a single row is skipped


def rows_in_steps(elapsed: Floats, days: Floats | None, is_join: Bools) -> Ints:
    """The rows that each step between rising times counts as: 1, unless it joins two parts.

    `days` are the times by the local clock, if they have one. Nights and weekends on which the
    record rests hold no rows, and neither does a step such as the parts take themselves.
    """
    rows, steps = np.ones(len(is_join), np.int64), np.diff(elapsed)
    if is_join.all() or not is_join.any():
        return rows
    median = float(np.median(steps[~is_join]))
    if not median > 0 or steps[is_join].max() <= _BREAK * median:
        return rows
    days = elapsed / median if days is None else days  # plain numbers may skip weekends too
    if (worked := _without_breaks(days, is_join)) is not days:
        steps = np.diff(worked)
        median = float(np.median(steps[~is_join]))
    own = steps[~is_join]
    usual = own[own <= _HOLIDAY * median].mean()
    joins = np.rint(steps[is_join] / usual)
    rows[is_join] = np.where(np.isin(joins, np.rint(own / usual)), 1, np.maximum(joins, 1))
    return rows


def _without_breaks(days: Floats, is_join: Bools) -> Floats:
    """A clock that stops for the breaks of each day and week; `days` itself if there are none.

    A break is a part of the cycle that holds no row, and that the record steps over inside a
    part, or more than once.
    """
    step, day = float(np.median(np.diff(days)[~is_join])), 1.0
    for length in 1, 7:
        period = length * day
        if period <= _BREAK * step or step <= 0:
            continue
        cycles, phases = np.divmod(days - days[0], period)
        seen, places = np.unique(phases, return_inverse=True)
        empty = np.diff(seen, append=period)
        is_across = np.abs(np.diff(days) - empty[places[:-1]]) < step / 2
        crossings = np.bincount(places[:-1], is_across * (2 - is_join), len(seen))
        closed = np.where((empty > _BREAK * step) & (crossings >= 2), empty - step, 0.0)
        if closed.any():
            day -= closed.sum() / length
            days = cycles * length * day + phases - (closed.cumsum() - closed)[places]
    return days
