"""Fit the calibrated rule for quantiles, and write its weights into the package.

    python -m scripts.fit_quantile_rule

It takes about three minutes on one core. The network predicts the log of the margin that a bound
needs. Misses are weighted up in each group of models until that group is covered well enough.
"""

import json
from pathlib import Path

import numpy as np
from scipy import special

from snbs_accessor._inference.calibrated import quantile as rule
from snbs_accessor._inference.methods.centring import Centring
from snbs_accessor._inference.methods.ranks import rank
from snbs_accessor._inference.seasons.fit import fit_cycles
from snbs_accessor._inference.seasons.folding import Folding

from .quantile_family import KINDS, MEMORIES, draw

VERSION = "1"
MODELS, SERIES, QUANTILES = 8000, 8, 2
WIDTHS = (24, 12, 1)
EPOCHS, BATCH = 30, 1024
MISS = 0.025
WORST_MISS = 0.022
"""On average over the two sides, in any group."""
LENGTHS = (40, 200, 1000)
SMOOTHING = 0.06


def setting_of(model):
    if model.period is None:
        return Centring.without_season()
    phases = [np.arange(model.values.shape[1]) / model.period]
    return Centring.with_season(
        model.values, lambda x, weigh: fit_cycles(x, [*map(Folding, phases)], None, weigh, fewest=1)
    )[0]


def examples(models, rng):
    """For each bound of each series: its summaries, the log margin it needs, and its group."""
    found = []
    for _ in range(models):
        model = draw(SERIES, rng)
        centring, n = setting_of(model), model.values.shape[1]
        varies = np.ptp(model.values, axis=1) > 0
        for _ in range(QUANTILES):
            score = rng.choice([0, rng.uniform(-1, 1), rng.normal(0, 1.6)], p=[0.12, 0.13, 0.75])
            q = float(np.clip(special.ndtr(score), max(1 / n, 0.002), min(1 - 1 / n, 0.998)))
            ranks = rank(model.values, q, centring)
            unit, summaries = rule.summarize(ranks, centring)
            least, most = ranks.link.shifts(float(np.quantile(model.population, q)))
            place = np.searchsorted(LENGTHS, n), int(abs(score) > 1), model.kind, model.memory
            group = np.ravel_multi_index(place, (len(LENGTHS) + 1, 2, len(KINDS), len(MEMORIES)))
            for inputs, needed in ((summaries, least), (rule.mirror(summaries), -most)):
                target = np.log((needed / unit).clip(1e-3, 1e3))
                found.append(np.column_stack([inputs, target, np.full(SERIES, group)])[varies])
    table = np.vstack(found)
    return table[:, :-2], table[:, -2], table[:, -1].astype(int)


def forward(layers, inputs):
    signals = [inputs]
    for weights, offsets in layers:
        signals.append(signals[-1] @ weights.T + offsets)
        if len(signals) <= len(layers):
            signals[-1] = np.tanh(signals[-1])
    return signals


def gradients(layers, inputs, targets, costs):
    """Of a smoothed pinball loss on the log margin, in which each miss has its own cost."""
    *signals, outputs = forward(layers, inputs)
    missed = special.expit((targets - outputs[:, 0]) / SMOOTHING)
    error, found = ((1 - costs * missed / MISS) / len(inputs))[:, None], []
    for (weights, _), signal in zip(layers[::-1], signals[::-1], strict=True):
        found[:0] = error.T @ signal + 1e-3 * weights, error.sum(axis=0)
        error = error @ weights * (1 - signal**2)
    return found


def train(inputs, targets, groups, rng):
    sizes = zip((inputs.shape[1], *WIDTHS), WIDTHS, strict=False)
    layers = [(rng.normal(0, 0.5 / m**0.5, (k, m)), np.zeros(k)) for m, k in sizes]
    layers[-1][1][:] = 1.2
    parameters = [part for layer in layers for part in layer]
    means, squares = ([np.zeros_like(part) for part in parameters] for _ in range(2))
    counts = np.bincount(groups)
    costs = np.ones(len(counts))
    for epoch in range(EPOCHS):
        rate = 0.006 * (1 - epoch / EPOCHS) ** 1.5
        for rows in np.array_split(rng.permutation(len(inputs)), len(inputs) // BATCH):
            slopes = gradients(layers, inputs[rows], targets[rows], costs[groups[rows]])
            for part, mean, square, slope in zip(parameters, means, squares, slopes, strict=True):
                mean += 0.1 * (slope - mean)
                square += 0.01 * (slope**2 - square)
                part -= rate * mean / (np.sqrt(square) + 1e-8)  # Adam
        missed = targets > forward(layers, inputs)[-1][:, 0]
        # Small groups are drawn towards the nominal rate, lest their noise be chased.
        rates = (np.bincount(groups, missed) + 100 * MISS) / (counts + 100)
        costs = (costs * (rates / WORST_MISS) ** 0.5).clip(1, 20)
    print(f"Missed on one side: {missed.mean():.2%}, and {rates.max():.2%} in the worst group")
    return layers


def fit(inputs, targets, groups, rng):
    lowest, highest = np.quantile(inputs, [0.001, 0.999], axis=0)
    reach = np.maximum(highest, -lowest)
    is_signed = rule.mirror(np.ones((1, len(reach))))[0] < 0
    lowest, highest = np.where(is_signed, -reach, lowest), np.where(is_signed, reach, highest)
    inputs = inputs.clip(lowest, highest)
    centre, spread = inputs.mean(axis=0), inputs.std(axis=0)
    (weights, offsets), *others = train((inputs - centre) / spread, targets, groups, rng)
    layers = [(weights / spread, offsets - weights @ (centre / spread)), *others]
    stored = {
        "version": VERSION,
        "lowest": lowest.round(5).tolist(),
        "highest": highest.round(5).tolist(),
        "layers": [[part.round(5).tolist() for part in layer] for layer in layers],
    }
    Path(rule.__file__).with_name("quantile_weights.json").write_text(
        json.dumps(stored) + "\n", "ascii"
    )


def main():
    with np.errstate(all="ignore"):
        table = examples(MODELS, np.random.default_rng(0))
    fit(*table, np.random.default_rng(1))


if __name__ == "__main__":
    main()
