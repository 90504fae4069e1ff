"""The small neural network that turns a series' summaries into quantiles of its pivot."""

import json
from dataclasses import dataclass
from functools import cache
from importlib import resources

import numpy as np

from ... import _kernels as kernels
from ..._types import Floats
from .features import mirror
from .law import ABSOLUTE_KNOTS, SIGNED_KNOTS

KNOT_GAPS = np.diff([ABSOLUTE_KNOTS, SIGNED_KNOTS, SIGNED_KNOTS])
MIN_SLOPE = 0.3
"""Keeps quantiles rising with the level, whatever the network puts out."""


@dataclass(frozen=True, slots=True)
class Network:
    version: str
    lowest: Floats
    highest: Floats
    """The range of each summary in the fit. Beyond it, the nearest end stands in."""
    layers: tuple[Floats, Floats, Floats]
    """Weights, with the offsets as a last row. Signals are cut off at zero between layers."""

    def predict(self, features: Floats) -> Floats:
        """Log quantiles (3, rows, levels) of |T|, T and -T."""
        features = np.minimum(np.maximum(features, self.lowest), self.highest)
        outputs = np.empty((2 * len(features), 2 * len(SIGNED_KNOTS)))
        kernels.network.forward(np.concatenate([features, mirror(features)]), *self.layers, outputs)
        return log_quantiles(pair_outputs(outputs))


def pair_outputs(outputs: Floats) -> Floats:
    """Combine the outputs for x, stacked on those for -x, so that the rule is mirror-symmetric."""
    plain, mirrored = outputs.reshape(2, -1, 2, len(SIGNED_KNOTS))
    return np.stack([(plain[:, 0] + mirrored[:, 0]) / 2, plain[:, 1], mirrored[:, 1]])


def log_quantiles(outputs: Floats) -> Floats:
    """The first output is the lowest log quantile; each other one sets the slope to the next."""
    # On a strided view, NumPy 1.26 rounds exp differently depending on where arrays lie.
    slopes = MIN_SLOPE + np.log1p(np.exp(outputs[..., 1:].copy()))
    heights = outputs.copy()
    heights[..., 1:] = slopes * KNOT_GAPS[:, None]
    return heights.cumsum(axis=-1)


@cache
def fitted_network() -> Network:
    """The network that ``scripts/fit_calibration.py`` wrote."""
    stored = json.loads(resources.files(__package__).joinpath("weights.json").read_text("ascii"))
    first, second, third = map(np.array, stored["layers"])
    limits = np.array(stored["lowest"]), np.array(stored["highest"])
    return Network(stored["version"], *limits, (first, second, third))
