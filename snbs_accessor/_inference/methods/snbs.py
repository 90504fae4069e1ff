"""Bai, Taqqu and Zhang (2016): the recursive scale, with critical values from blocks."""

from ..._types import Ints
from ..statistics.fit import Pivots
from .base import BlockMethod
from .block_sampling import floor_or_note_quiet
from .block_size import BlockRule


class SNBS(BlockMethod):
    name = "snbs"
    shares_blocks = True
    shares_lags = True

    def adjust(self, pivots: Pivots, rule: BlockRule) -> Ints | None:
        return floor_or_note_quiet(pivots, rule)
