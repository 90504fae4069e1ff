"""Which rows belong together: the members of each group, and the rows that a duration holds."""

from __future__ import annotations

from .jit import IntVector, OutIntVector, kernel, tiered


@tiered(microseconds=1)
def list_members(codes: IntVector, slots: OutIntVector, members: OutIntVector) -> None:
    """List the positions of each code in ascending order, from `slots[code]` on. Skip code -1.

    A counting sort, since NumPy's sort of 64-bit codes costs more than the groups' intervals.
    """
    for position in range(len(codes)):
        code = codes[position]
        if code >= 0:
            members[slots[code]] = position
            slots[code] += 1


@kernel
def typical_rows(
    ticks: IntVector,
    duration: int,
    starts: IntVector,
    stops: IntVector,
    held: OutIntVector,
    tally: OutIntVector,
    out: OutIntVector,
) -> None:
    """Write each window's lower median of the number of rows in [t, t + duration).

    Only spans that end inside the window count; a window with none gets its own length. Starts
    and stops must not decrease. `held` and `tally` are zeroed scratch, one longer than `ticks`.
    """
    first = last = reach = 0  # rows first..last - 1 are tallied
    median = below = 0  # `below` tallied rows hold fewer than `median`
    for w in range(len(starts)):
        while first < min(starts[w], last):
            tally[held[first]] -= 1
            below -= held[first] < median
            first += 1
        first = starts[w]
        last = max(last, first)
        if w > 0 and starts[w] >= stops[w - 1]:
            reach = first
        while last < stops[w]:
            reach = max(reach, last)
            while reach < stops[w] and ticks[reach] - ticks[last] < duration:
                reach += 1
            if reach == stops[w]:
                break
            held[last] = reach - last
            tally[held[last]] += 1
            below += held[last] < median
            last += 1
        if last == first:
            out[w] = stops[w] - starts[w]
            continue
        rank = (last - first - 1) // 2
        while below > rank:
            median -= 1
            below -= tally[median]
        while below + tally[median] <= rank:
            below += tally[median]
            median += 1
        out[w] = median
