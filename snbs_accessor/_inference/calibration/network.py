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

_ROWS_PER_BATCH = 1024  # keeps the hidden layers in the processor's cache


@dataclass(frozen=True, slots=True)
class Network:
    lowest: Floats
    highest: Floats
    """The range of each summary in the fit. Beyond it, the nearest end stands in."""
    layers: list[tuple[Floats, Floats]]
    """Weights and offsets, with tanh between one layer and the next."""

    def predict(self, features: Floats) -> Floats:
        """Log quantiles (3, rows, levels) of |T|, T and -T."""
        starts = range(0, len(features), _ROWS_PER_BATCH)
        outputs = [self._outputs(features[start : start + _ROWS_PER_BATCH]) for start in starts]
        return log_quantiles(np.concatenate(outputs, axis=1))

    def _outputs(self, features: Floats) -> Floats:
        signal = np.concatenate([features, mirror(features)]).clip(self.lowest, self.highest)
        for depth, (weights, offsets) in enumerate(self.layers):
            inputs = np.tanh(signal) if depth else np.ascontiguousarray(signal, np.float64)
            signal = np.empty((len(inputs), len(offsets)))
            kernels.calibration.layer(inputs, weights.T.copy(), offsets, signal)
        return pair_outputs(signal)


def pair_outputs(outputs: Floats) -> Floats:
    """Combine the outputs for x, stacked on those for -x, so that the rule is mirror-symmetric."""
    plain, mirrored = outputs.reshape(2, -1, 2, len(SIGNED_KNOTS))
    return np.stack([(plain[:, 0] + mirrored[:, 0]) / 2, plain[:, 1], mirrored[:, 1]])


def log_quantiles(outputs: Floats) -> Floats:
    """The first output is the lowest log quantile; each other one sets the slope to the next."""
    heights = outputs.copy()
    for level in range(1, heights.shape[-1]):
        # On a strided view, NumPy 1.26 rounds exp differently depending on where arrays lie.
        slope = MIN_SLOPE + np.log1p(np.exp(outputs[..., level].copy()))
        heights[..., level] = heights[..., level - 1] + slope * KNOT_GAPS[:, level - 1, None]
    return heights


@cache
def fitted_network() -> Network:
    """The network that ``scripts/fit_calibration.py`` wrote."""
    stored = json.loads(resources.files(__package__).joinpath("weights.json").read_text("ascii"))
    layers = [(np.array(weights), np.array(offsets)) for weights, offsets in stored["layers"]]
    return Network(np.array(stored["lowest"]), np.array(stored["highest"]), layers)
