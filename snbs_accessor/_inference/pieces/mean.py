"""An interval or a test for the mean, in pieces."""

import math
from collections.abc import Callable
from dataclasses import dataclass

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
from .passes import Recipe, has_one_size
from .summary import Whole
from .tally import Tallied


def mean_in_pieces(
    statistic: Statistic,
    method: Method,
    rule: BlockRule,
    conclusion: Conclusion,
    blank: Callable[[AnyArray], Answer],
) -> Pass | None:
    """The first pass, if these options allow for pieces."""
    if not isinstance(statistic, Mean) or not has_one_size(rule) or rule.step not in (None, 1):
        return None
    laws = {"snbs": None, "shao": FromLaw(ShortMemoryLaw())}
    if method.name not in laws:
        return None
    return MeanInPieces(blank, conclusion, rule, laws[method.name]).first_pass()


@dataclass
class MeanInPieces(Recipe):
    blank: Callable[[AnyArray], Answer]
    conclusion: Conclusion
    rule: BlockRule
    law: Reference | None = None
    """The pivot's distribution, if it is known without blocks."""

    def __post_init__(self) -> None:
        wanted = Tallied()
        self.conclusion.draw(FromPivot(np.zeros(1), np.ones(1), self.law or wanted), UNBOUNDED)
        self.searches = list(wanted.results)

    def block_size(self, whole: Whole) -> int | None:
        n = whole.count
        if self.rule.named:
            self.rule.check_largest(n)
        if self.law or n < notes.MIN_VALUES or whole.is_constant:
            return None
        if self.rule.named:
            return self.rule.given[0]
        size = math.isqrt(n)
        while must_double(
            np.array(whole.flat_blocks(size)), np.array(n - size + 1), size, np.array(n)
        ):
            size *= 2
        return size

    def working(self, piece: Sample, whole: Whole) -> Floats:
        return np.asarray(piece.values[0] / whole.unit)

    def pivots(self, x: Floats, whole: Whole, size: int) -> tuple[Floats, Floats, int]:
        starts = np.arange(len(x) - size + 1)
        means, scales = Mean().window_moments(x, starts, starts + size)[:, None]
        found = studentize(
            means, scales, np.array([whole.mean / whole.unit]), np.array([whole.scale])
        )
        plain, quiet = found.values[0], 0 if found.quiet is None else int(found.quiet[0])
        if self.rule.named or scales.min() >= FLOOR_SHARE * whole.scale:
            return plain, plain, quiet
        floors = np.maximum(scales, FLOOR_SHARE * whole.scale)
        return (
            plain,
            np.where(plain == 0, 0.0, (means - whole.mean / whole.unit) / floors)[0],
            quiet,
        )

    def conclude(self, whole: Whole, size: int | None, found: Tallied, too_quiet: bool) -> Answer:
        answer = self.blank(np.array([whole.count]))
        out, note = answer.values[..., 0], answer.notes[:, 0]
        out[0] = whole.mean
        if whole.count < notes.MIN_VALUES:
            note[:] = notes.SHORT
        elif whole.is_constant:
            out[1:3], note[:] = self.conclusion.draw_exactly(out[0], UNBOUNDED), notes.CONSTANT
            out[4] = np.nan if self.law else [*self.rule.given, math.isqrt(whole.count)][0]
        else:
            uncertainty = FromPivot(out[0], np.array([whole.scale * whole.unit]), self.law or found)
            out[1], out[2], note[:] = self.conclusion.draw(uncertainty, UNBOUNDED)
            out[4] = size or np.nan
            if self.rule.named and too_quiet and not note[0]:
                note[:] = notes.QUIET_BLOCKS
        return answer
