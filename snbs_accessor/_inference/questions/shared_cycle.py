"""How much of a correlation between anomalies comes from a cycle that both still hold.

A few cycles cannot show sharp detail, so the season's fit leaves it in. It is too faint to matter
to one series, but two series that share it correlate.
"""

from collections import defaultdict

import numpy as np

from ..._types import Floats
from ..seasons import Cycles
from ..seasons.cycle import Cycle


def repeating_part(values: Floats, other: Floats, cycles: Cycles) -> Floats:
    """The correlation between each series and its partner at the same phase of other cycles.

    With several periods, the largest in size.
    """
    x, y = np.broadcast_arrays(_unit_length(values), _unit_length(other))
    part = np.zeros(len(values))
    for periods, series in cycles.periods.items():
        for period in periods:
            phases, groups = period.phases(cycles.times), defaultdict(list)
            for row in series:
                groups[phases[row].round(11).tobytes() if len(phases) > 1 else b""].append(row)
            for rows in groups.values():
                found = _across_cycles(x[rows], y[rows], Cycle(phases[rows[0] % len(phases)]))
                part[rows] = np.where(np.abs(found) > np.abs(part[rows]), found, part[rows])
    return part


def _unit_length(values: Floats) -> Floats:
    centred = values - values.mean(axis=1, keepdims=True)
    return np.asarray(centred / np.sqrt(np.sum(centred**2, axis=1, keepdims=True)))


def _across_cycles(x: Floats, y: Floats, cycle: Cycle) -> Floats:
    if not cycle.is_resolved:
        return np.zeros(len(x))
    others = np.maximum(np.bincount(cycle.slot, minlength=cycle.slots) - 1, 1)
    products = cycle.totals(x) * cycle.totals(y) - cycle.totals(x * y)
    return np.asarray((products / others).sum(axis=1))
