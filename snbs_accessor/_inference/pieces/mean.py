"""An interval or a test for the mean, in pieces."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..._types import AnyArray, Floats
from .. import notes
from ..blocks.rule import BlockRule
from ..blocks.sampling import must_double
from ..fit import FLOOR_SHARE, studentize
from ..laws.limit_law import ShortMemoryLaw
from ..laws.reference import FromLaw, Reference
from ..laws.uncertainty import FromPivot
from ..methods import Method
from ..questions.base import Answer, Pass
from ..questions.conclusions import UNBOUNDED, Conclusion
from ..sample import Sample
from ..statistics import Mean, Statistic
from .coarse import Averages
from .passes import Recipe
from .summary import Whole
from .tally import Tallied

_PASSES = {"snbs": None, "calibrated": 2, "shao": 1}  # for "snbs", as many as its searches need


def mean_in_pieces(
    statistic: Statistic,
    method: Method,
    rule: BlockRule,
    conclusion: Conclusion,
    blank: Callable[[AnyArray], Answer],
) -> Pass | None:
    """The first pass, if these options allow for pieces."""
    is_served = isinstance(statistic, Mean) and method.name in _PASSES
    if not is_served or not rule.needs_only_count or rule.step not in (None, 1):
        return None
    return MeanInPieces(blank, conclusion, rule, method.name).first_pass(_PASSES[method.name])


@dataclass
class MeanInPieces(Recipe):
    blank: Callable[[AnyArray], Answer]
    conclusion: Conclusion
    rule: BlockRule
    method: str

    def __post_init__(self) -> None:
        wanted = Tallied()
        self.conclusion.draw(FromPivot(np.zeros(1), np.ones(1), wanted), UNBOUNDED)
        self.searches = list(wanted.results)

    def after_survey(self, whole: Whole) -> Pass | Answer:
        n = whole.count
        if self.rule.named:
            self.rule.check_largest(n)
        if n < notes.MIN_VALUES or whole.is_constant:
            return self._without_pivot(whole)
        if self.method == "shao":
            return self.conclude(whole, FromLaw(ShortMemoryLaw()))
        if self.method == "calibrated":
            return Averages(whole, partial(self.conclude, whole))
        size = self._first_size(n)
        while not self.rule.named and must_double(
            np.array(whole.flat_blocks(size)), np.array(n - size + 1), size, np.array(n)
        ):
            size *= 2
        return self.sample_blocks(whole, size)

    def working(self, piece: Sample, whole: Whole) -> Floats:
        return np.asarray(piece.values[0] / whole.unit)

    def pivots(self, x: Floats, whole: Whole, size: int) -> tuple[Floats, Floats, int]:
        starts, centre = np.arange(len(x) - size + 1), whole.mean / whole.unit
        means, scales = Mean().window_moments(x, starts, starts + size)[:, None]
        found = studentize(means, scales, np.array([centre]), np.array([whole.scale]))
        plain, quiet = found.values[0], 0 if found.quiet is None else int(found.quiet[0])
        if self.rule.named or scales.min() >= FLOOR_SHARE * whole.scale:
            return plain, plain, quiet
        floors = np.maximum(scales[0], FLOOR_SHARE * whole.scale)
        return plain, np.where(plain == 0, 0.0, (means[0] - centre) / floors), quiet

    def conclude(
        self, whole: Whole, law: Reference, size: float = math.nan, too_quiet: bool = False
    ) -> Answer:
        answer = self.blank(np.array([whole.count]))
        out, note = answer.values[..., 0], answer.notes[:, 0]
        out[0], out[4] = whole.mean, size
        uncertainty = FromPivot(out[0], np.array([whole.scale * whole.unit]), law)
        out[1], out[2], note[:] = self.conclusion.draw(uncertainty, UNBOUNDED)
        if self.rule.named and too_quiet and not note[0]:
            note[:] = notes.QUIET_BLOCKS
        return answer

    def _without_pivot(self, whole: Whole) -> Answer:
        answer = self.blank(np.array([whole.count]))
        out = answer.values[..., 0]
        out[0], answer.notes[:] = whole.mean, notes.SHORT
        if whole.count >= notes.MIN_VALUES:
            out[1:3], answer.notes[:] = (
                self.conclusion.draw_exactly(out[0], UNBOUNDED),
                notes.CONSTANT,
            )
            out[4] = self._first_size(whole.count) if self.method == "snbs" else np.nan
        return answer

    def _first_size(self, count: int) -> int:
        return self.rule.given[0] if self.rule.named else math.isqrt(count)
