"""The calibrated rule in pieces. It sees a long series through its averages only."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..._types import Floats
from ..calibration import calibrated_law
from ..calibration.features import MAX_LENGTH
from ..laws.reference import FromLaw, Reference
from ..questions.base import Answer, Pass
from ..sample import Sample
from .summary import Whole


@dataclass
class Averages(Pass):
    whole: Whole
    conclude: Callable[[Reference], Answer]
    remaining = 1

    def look(self, piece: Sample) -> Floats:
        whole, width = self.whole, math.ceil(self.whole.count / MAX_LENGTH)
        places = whole.counts_before[int(piece.times.rows[0, 0])] + np.arange(piece.length)
        bins = np.minimum(places // width, whole.count // width - 1)  # the last takes the rest
        deviations = whole.level.taken_from(piece.values[0] / whole.unit)
        return np.bincount(bins, deviations, whole.count // width) / width

    def join(self, earlier: Floats, later: Floats) -> Floats:
        return earlier + later

    def finish(self, found: Floats) -> Answer:
        law = calibrated_law(found[None], np.zeros(1), np.array([self.whole.scale]))
        return self.conclude(FromLaw(law))
