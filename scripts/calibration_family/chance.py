"""Random choices that the whole family shares."""

import math

import numpy as np

Shape = tuple[int, int]
Rng = np.random.Generator


def pick(shares: dict, rng: Rng):
    weights = np.array(list(shares.values()), dtype=float)
    return list(shares)[rng.choice(len(shares), p=weights / weights.sum())]


def log_uniform(low: float, high: float, rng: Rng) -> float:
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def tail_index(lowest: float, rng: Rng) -> float:
    return 1 / rng.uniform(0.1, 1 / lowest)
