"""Fit the rule behind trend(method="calibrated") and write it into the package.

    python -m scripts.fit_trend_rule

The log of the critical value is linear in the summaries of the residuals. The fit makes it small
on average, with a penalty on each member of the random family that has over 5% of false alarms.
"""

import argparse
import json
from pathlib import Path

import numpy as np
from scipy import optimize, special
from tqdm import tqdm

from snbs_accessor._inference.calibrated import trend_rule
from snbs_accessor._inference.questions.trend import fit_lines

from .calibration_family import draw_member, roster, seasons

FIT_SEED, CHECK_SEED = 1, 2
SERIES_PER_MEMBER = 150
NOMINAL = 0.05
PENALTY = 1000  # times a member's squared excess of false alarms
SOFTNESS = 0.06  # an alarm fades in over this much of the log pivot, so the loss has a gradient


def simulate_members(members, seed):
    """Summaries (members, series, summaries) and the log size of the pivots (members, series)."""
    summaries, pivots = [], []
    for kind, rng in tqdm(list(roster(members, seed)), desc="simulating", disable=None):
        member = draw_member(kind, SERIES_PER_MEMBER, rng)
        if seasons.less_fitted_season in member.parts:  # trend allows for that fit by itself
            continue
        series = np.ascontiguousarray(member.series, np.float64)
        lines = fit_lines(series, np.arange(series.shape[1])[None])
        summaries.append(trend_rule.summarize(lines.residuals, lines.scale))
        pivots.append(np.abs(lines.slope) * lines.spread / lines.scale)
    return np.array(summaries), np.log(np.maximum(pivots, 1e-9))


def fit_rule(summaries, pivots):
    flat = summaries.reshape(pivots.size, -1)
    lowest, highest = np.quantile(flat, [0.001, 0.999], axis=0)
    # Orthogonal columns speed up the descent.
    design, triangle = np.linalg.qr(np.c_[np.ones(len(flat)), flat.clip(lowest, highest)])
    design, triangle = design * len(flat) ** 0.5, triangle / len(flat) ** 0.5

    def loss(weights):
        critical = (design @ weights).reshape(pivots.shape)
        alarms = special.expit((pivots - critical) / SOFTNESS)
        excess = np.maximum(alarms.mean(axis=1, keepdims=True) - NOMINAL, 0)
        slope = 1 - 2 * PENALTY * excess * alarms * (1 - alarms) / SOFTNESS
        return critical.mean() + PENALTY * np.mean(excess**2), slope.ravel() @ design / len(flat)

    start = triangle[:, 0] * np.quantile(pivots, 1 - NOMINAL)
    offset, *weights = np.linalg.solve(triangle, optimize.minimize(loss, start, jac=True).x)
    return {"lowest": lowest, "highest": highest, "offset": offset, "weights": weights}


def report(rule, summaries, pivots):
    critical = rule["offset"] + summaries.clip(rule["lowest"], rule["highest"]) @ rule["weights"]
    alarms = (pivots > critical).mean(axis=1)
    excess = np.median(critical, axis=1) - np.quantile(pivots, 1 - NOMINAL, axis=1)
    print(
        f"On fresh members: {alarms.mean():.1%} of false alarms, over 10% on "
        f"{np.mean(alarms > 0.1):.1%} of members, and a width ratio of {np.exp(excess.mean()):.2f}"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--members", type=int, default=2000, help="processes to fit on")
    default = Path(trend_rule.__file__).with_suffix(".json")
    parser.add_argument("--output", type=Path, default=default)
    options = parser.parse_args()

    rule = fit_rule(*simulate_members(options.members, FIT_SEED))
    stored = {name: np.round(numbers, 4).tolist() for name, numbers in rule.items()}
    options.output.write_text(json.dumps(stored).replace('], "', '],\n"') + "\n")
    report(rule, *simulate_members(options.members // 8, CHECK_SEED))


if __name__ == "__main__":
    main()
