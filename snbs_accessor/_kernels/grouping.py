"""A counting sort: one pass, where NumPy's sort of 64-bit codes costs more than the intervals."""

from __future__ import annotations

from .jit import IntVector, OutIntVector, kernel


@kernel
def gather(codes: IntVector, slots: OutIntVector, members: OutIntVector) -> None:
    """List the positions of each code in ascending order, from `slots[code]` on. Skip code -1."""
    for position in range(len(codes)):
        code = codes[position]
        if code >= 0:
            members[slots[code]] = position
            slots[code] += 1
