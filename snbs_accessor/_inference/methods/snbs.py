"""Bai, Taqqu and Zhang (2016): the recursive scale, with critical values from blocks."""

from ..._types import Ints
from ..blocks.rule import BlockRule
from ..blocks.sampling import heed_quiet
from ..fit import Pivots
from .base import BlockMethod


class SNBS(BlockMethod):
    name = "snbs"
    shares_blocks = True
    shares_lags = True

    def adjust(self, pivots: Pivots, rule: BlockRule) -> Ints | None:
        return heed_quiet(pivots, rule)
