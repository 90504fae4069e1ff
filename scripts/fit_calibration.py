"""Fit the network behind method="calibrated" and write its weights into the package.

    python scripts/fit_calibration.py

This is quantile regression of the pivot on the summaries of simulated series. Plain quantile
regression would cover at the nominal level on average over the family, and far below it on the
hard members. So after each pass, a miss is made dearer on the members that miss too often, and
cheaper on the rest.
"""

import argparse
import json
from itertools import pairwise
from pathlib import Path

import numpy as np
from calibration_family import draw_member
from tqdm import tqdm, trange

from snbs_accessor._inference import calibration
from snbs_accessor._inference.calibration import law, network
from snbs_accessor._inference.calibration.features import N_FEATURES, mirror, summarize
from snbs_accessor._inference.statistics.mean import Mean

FIT_SEED, CHECK_SEED = 1, 2
SERIES_PER_MEMBER = 250
HIDDEN = (32, 32)
BATCH = 1024
LEARNING_RATE = 4e-3
WEIGHT_DECAY = 0.01
# A member's price for a miss is (its miss rate / the nominal one) ** PRICE_POWER, within limits.
# The upper limit keeps hopeless members from widening every interval.
PRICE_POWER = 3
PRICE_LIMITS = (0.25, 4)

# Arrays over quantiles are (3, series or members, levels), for |T|, T and -T.
MISS_RATES = 1 - np.float32([law.ABSOLUTE_LEVELS, law.SIGNED_LEVELS, law.SIGNED_LEVELS])[:, None]
# The root evens out the noise between levels; symmetric intervals, the default, count most.
IMPORTANCE = np.sqrt(MISS_RATES) * np.float32([2, 0.5, 0.5])[:, None, None]


def simulate_members(members, seed):
    """Summaries (members, series, features) and pivots (members, series)."""
    features = np.empty((members, SERIES_PER_MEMBER, N_FEATURES), np.float32)
    pivots = np.empty((members, SERIES_PER_MEMBER), np.float32)
    for member in trange(members, desc="simulating", disable=None):
        series = draw_member(SERIES_PER_MEMBER, np.random.default_rng([seed, member]))
        # Constant series never reach the rule; others take their place.
        varying = np.flatnonzero(np.ptp(series, axis=1) > 0)
        series = series[np.resize(varying, SERIES_PER_MEMBER)]
        fit = Mean().fit(series)
        features[member] = summarize(series, fit.estimate, fit.scale)
        pivots[member] = fit.estimate / fit.scale
    return features, pivots


def whitening(features):
    """A centre and a matrix that roughly decorrelate the summaries, which speeds up the descent."""
    variances, axes = np.linalg.eigh(np.corrcoef(features.T))
    matrix = (axes / np.sqrt(variances + 0.02)) @ axes.T / features.std(axis=0)[:, None]
    return np.float32(features.mean(axis=0)), np.float32(matrix)


def initial_layers(rng):
    sizes = [N_FEATURES, *HIDDEN, 2 * len(law.SIGNED_LEVELS)]
    layers = [
        (np.float32(rng.normal(0, 0.5 / rows**0.5, (rows, columns))), np.zeros(columns, np.float32))
        for rows, columns in pairwise(sizes)
    ]
    layers[-1][1][:: len(law.SIGNED_LEVELS)] = 1.5  # about the log of a short-memory quantile
    return layers


def loss_gradients(layers, inputs, pivots, prices):
    """Gradients of the loss on one batch, and which quantiles the pivots exceeded.

    For a quantile c the loss is asinh(c) + price / miss rate * max(0, asinh(T) - asinh(c)).
    """
    signals = [inputs]
    for weights, offsets in layers[:-1]:
        signals.append(np.tanh(signals[-1] @ weights + offsets))
    outputs = network.pair_outputs(signals[-1] @ layers[-1][0] + layers[-1][1])
    quantiles = np.exp(network.log_quantiles(outputs))
    missed = np.stack([np.abs(pivots), pivots, -pivots])[..., None] > quantiles

    slope = (1 - missed * prices / MISS_RATES) * quantiles / np.sqrt(1 + quantiles**2)
    slope *= IMPORTANCE / len(pivots)
    for level in range(slope.shape[-1] - 1, 0, -1):
        slope[..., level - 1] += slope[..., level]
    slope[..., 1:] *= network.KNOT_GAPS[:, None] / (1 + np.exp(-outputs[..., 1:]))
    slope = np.block([[slope[0] / 2, slope[1]], [slope[0] / 2, slope[2]]])

    gradients = []
    for depth in reversed(range(len(layers))):
        gradients.insert(0, (signals[depth].T @ slope, slope.sum(axis=0)))
        if depth:
            slope = (slope @ layers[depth][0].T) * (1 - signals[depth] ** 2)
    return gradients, missed


class Adam:
    """Adam with weight decay, and a learning rate that rises, holds and falls to zero."""

    def __init__(self, layers, steps):
        self.arrays = [array for layer in layers for array in layer]
        self.moments = [(np.zeros_like(array), np.zeros_like(array)) for array in self.arrays]
        self.steps, self.done = steps, 0

    def step(self, gradients):
        self.done += 1
        rate = LEARNING_RATE * min(1, self.done / 200, 2 * (1 - self.done / self.steps))
        flat = (gradient for layer in gradients for gradient in layer)
        for array, gradient, (mean, square) in zip(self.arrays, flat, self.moments, strict=True):
            mean += 0.1 * (gradient - mean)
            square += 0.005 * (gradient**2 - square)
            if array.ndim == 2:
                array *= 1 - rate * WEIGHT_DECAY
            array -= rate * mean / (np.sqrt(square / (1 - 0.995**self.done)) + 1e-8)


def updated_prices(prices, misses):
    # Adding to both counts damps chance where few misses are expected.
    excess = (misses + 3) / (SERIES_PER_MEMBER * MISS_RATES + 3)
    return np.float32(prices**0.6 * np.clip(excess**PRICE_POWER, *PRICE_LIMITS) ** 0.4)


def fit_network(features, pivots, passes):
    rng = np.random.default_rng(FIT_SEED)
    members = len(features)
    features, pivots = features.reshape(-1, N_FEATURES), pivots.ravel()
    inputs = np.stack([features, mirror(features)])
    lowest, highest = inputs.min(axis=(0, 1)), inputs.max(axis=(0, 1))
    centre, matrix = whitening(np.float64(inputs[:, ::25]).reshape(-1, N_FEATURES))
    inputs = (inputs - centre) @ matrix

    layers = initial_layers(rng)
    batches = len(pivots) // BATCH
    optimizer = Adam(layers, passes * batches)
    prices = np.ones((3, members, MISS_RATES.shape[-1]), np.float32)
    for _ in tqdm(range(passes), desc="fitting", disable=None):
        missed = np.zeros((3, len(pivots), MISS_RATES.shape[-1]), bool)
        for rows in rng.permutation(len(pivots))[: batches * BATCH].reshape(batches, BATCH):
            gradients, missed[:, rows] = loss_gradients(
                layers,
                inputs.take(rows, axis=1).reshape(-1, N_FEATURES),
                pivots[rows],
                prices.take(rows // SERIES_PER_MEMBER, axis=1),
            )
            optimizer.step(gradients)
        misses = missed.reshape(3, members, SERIES_PER_MEMBER, -1).sum(axis=2)
        prices = updated_prices(prices, misses)

    (weights, offsets), *others = [(np.float64(w), np.float64(b)) for w, b in layers]
    weights = matrix @ weights
    return network.Network(lowest, highest, [(weights, offsets - centre @ weights), *others])


def write_network(fitted, path):
    def rounded(array):
        return np.float64(array).round(5).tolist()

    stored = {
        "lowest": rounded(fitted.lowest),
        "highest": rounded(fitted.highest),
        "layers": [[rounded(weights), rounded(offsets)] for weights, offsets in fitted.layers],
    }
    path.write_text(json.dumps(stored).replace("], ", "],\n") + "\n")


def report(fitted, features, pivots):
    """Print the coverage of symmetric 95% intervals, member by member, in bands of length."""
    critical = np.array(
        [law.CalibratedLaw(*fitted.predict(np.float64(f))).quantile(0.95, True) for f in features]
    )
    coverage = 100 * (np.abs(pivots) <= critical).mean(axis=1)
    log_ratio = np.log(np.median(critical, axis=1) / np.quantile(np.abs(pivots), 0.95, axis=1))
    lengths = np.exp(features[:, 0, 0]).round()
    print("lengths     members  mean coverage  share at 90+  worst  width ratio")
    for low, high in [(10, 49), (50, 199), (200, 999), (1000, 4096)]:
        if (band := (low <= lengths) & (lengths <= high)).any():
            print(
                f"{low:4}-{high:<4} {band.sum():9} {coverage[band].mean():14.1f} "
                f"{np.mean(coverage[band] >= 90):13.1%} {coverage[band].min():6.1f} "
                f"{np.exp(log_ratio[band].mean()):12.2f}"
            )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--members", type=int, default=18_000, help="processes to fit on")
    parser.add_argument("--passes", type=int, default=14)
    parser.add_argument(
        "--output", type=Path, default=Path(calibration.__file__).with_name("weights.json")
    )
    options = parser.parse_args()

    fitted = fit_network(*simulate_members(options.members, FIT_SEED), options.passes)
    write_network(fitted, options.output)
    print("On fresh members of the family:")
    report(fitted, *simulate_members(options.members // 8, CHECK_SEED))


if __name__ == "__main__":
    main()
