"""One cycle as a time axis samples it: its phases, cut into slots of about one row."""

import math
from functools import cached_property

import numpy as np

from ... import _kernels as kernels
from ..._types import Bools, Floats, Ints

SMOOTH_HARMONICS = 6
"""Fitted by least squares. Higher ones come from the means of the slots."""

_CELLS_A_VALUE = 8  # bounds the memory for an axis that is mostly gaps
_STEPS_SAMPLED = 2048


class Cycle:
    def __init__(self, phases: Floats) -> None:
        """`phases` count the cycles elapsed at each time."""
        self.phases = phases - phases.min()
        steps = np.diff(self.phases)
        steps = steps[steps > 0]
        steps = np.sort(steps[:: len(steps) // _STEPS_SAMPLED + 1]) if len(steps) else np.zeros(1)
        self.step = float(steps[len(steps) // 2])
        self.is_regular = bool(steps[len(steps) // 10] >= 0.8 * self.step)
        self.cycles = int(self.phases.max()) + 2
        rows = round(1 / self.step) if self.step else 1
        most = _CELLS_A_VALUE * len(phases) / self.cycles
        self.slots = max(rows // math.ceil(max(rows, 1) / most), 2)
        self.is_resolved = rows > 1 or not self.is_regular
        """False where there is one row a cycle, or fewer."""
        self.order = SMOOTH_HARMONICS
        if self.is_regular:
            self.order = min(max(rows // 2, 1), SMOOTH_HARMONICS)

    @cached_property
    def cells(self) -> Ints:
        """The slot of each time, counted on through the cycles."""
        # Just off a half, which the phases of a period such as 2.5 rows would hit.
        return np.asarray((self.phases * self.slots + 0.499).astype(np.int64))

    @cached_property
    def slot(self) -> Ints:
        return self.cells % self.slots

    @cached_property
    def pairs(self) -> Floats:
        """The Haar differences in one cycle, for each octave."""
        octaves = np.arange(1, math.ceil(math.log2(self.slots)) + 1)
        return np.asarray(np.ceil(self.slots / 2.0**octaves))

    def spans(self, first: Ints, last: Ints) -> Floats:
        """The cycles that the rows from `first` to `last` cover."""
        return np.asarray(self.phases[last] - self.phases[first] + self.step)

    def octave_of(self, harmonics: Ints) -> Ints:
        """The octave whose differences respond most to each harmonic."""
        octave = np.rint(np.log2(0.3 * self.slots / harmonics)).astype(np.int64)
        return np.asarray(octave.clip(0, len(self.pairs) - 1))

    def octaves(self, residuals: Floats, values: Floats, counts: Floats) -> tuple[Floats, Floats]:
        """The spectrum (series, octaves) of the residuals, and that of their sum over cycles.

        For white noise both are its variance. What repeats raises the second above the first.
        """
        apart, folded = np.zeros((2, len(values), len(self.pairs)))
        cycles = int(self.cells.max()) // self.slots + 1
        kernels.folding.octaves(residuals, values, self.cells, cycles, self.slots, apart, folded)
        reach = self.pairs * 2.0 ** np.arange(1, len(self.pairs) + 1) / self.slots
        return apart / reach / counts[:, None], folded / reach / counts[:, None]

    def totals(self, weights: Floats | Bools) -> Floats:
        """Each row's sum in each slot."""
        return slot_totals(weights, self.slot, self.slots)


def slot_totals(weights: Floats | Bools, slot: Ints, slots: int) -> Floats:
    index = slot + slots * np.arange(len(weights))[:, None]
    totals = np.bincount(index.ravel(), weights.ravel(), slots * len(weights))
    return np.asarray(totals, np.float64).reshape(-1, slots)
