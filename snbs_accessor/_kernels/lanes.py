"""Lanes: eight float64 values that kernels add and multiply as one, in the vector units.

Numba vectorizes a sum only if it may reorder it, and keeps an array of running sums in memory.
Lanes fix the order and stay in registers. LLVM splits the eight to suit any processor.

Interpreted, lanes are an array. Compiled, each `primitive` is its namesake in `lanes_llvm`.
Numba's disk cache does not notice changes in the `lanes` files: after one, clear it.
"""

from __future__ import annotations

import numpy as np

from .._types import Floats
from .jit import IntVector, OutVector, Vector, helper, primitive
from .lanes_layout import SHIFTS
from .lanes_layout import WIDTH as WIDTH

Lanes = Floats


@primitive
def filled(value: float) -> Lanes:
    return np.full(WIDTH, value)


@primitive
def load(array: Vector, index: int) -> Lanes:
    return array[index : index + WIDTH].copy()


@primitive
def store(array: OutVector, index: int, lanes: Lanes) -> None:
    array[index : index + WIDTH] = lanes


@primitive
def gather(array: Vector, positions: IntVector, shift: int) -> Lanes:
    return array[positions + shift]


@primitive
def lane(lanes: Lanes, index: int) -> float:
    value: float = lanes[index]
    return value


@primitive
def larger(a: Lanes, b: Lanes) -> Lanes:
    return np.where(b > a, b, a)


@primitive
def smaller(a: Lanes, b: Lanes) -> Lanes:
    return np.where(b < a, b, a)


@primitive
def inverse(lanes: Lanes) -> Lanes:
    return np.where(lanes > 0, 1 / lanes, 0.0)


@primitive
def root(lanes: Lanes) -> Lanes:
    return np.sqrt(lanes)


@primitive
def fused(left: Lanes | float, right: Lanes, addend: Lanes) -> Lanes:
    """Compiled, this rounds only once where the processor can, so it is not for tiered kernels."""
    return left * right + addend


@primitive
def cumulative(lanes: Lanes) -> Lanes:
    for shift in SHIFTS:
        lanes = lanes + np.concatenate([np.zeros(shift), lanes[:-shift]])
    return lanes


@helper
def across(lanes: Lanes) -> float:
    """The sum of the lanes."""
    return lane(cumulative(lanes), WIDTH - 1)


@helper
def total(x: Vector, start: int, stop: int, origin: float) -> float:
    """The sum of x[start:stop] - origin."""
    middle, sums, rest = start + (stop - start) % WIDTH, filled(0.0), 0.0
    for i in range(start, middle):
        rest += x[np.uint64(i)] - origin
    for i in range(middle, stop, WIDTH):
        sums = sums + (load(x, i) - origin)
    return across(sums) + rest
