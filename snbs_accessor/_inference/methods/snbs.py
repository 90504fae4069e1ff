"""Bai, Taqqu and Zhang (2016): the recursive scale, with critical values from blocks."""

from .base import BlockMethod


class SNBS(BlockMethod):
    name = "snbs"
    shares_blocks = True
