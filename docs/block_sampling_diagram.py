"""The diagram of block sampling in methods.md. Its pivots and its interval are the package's."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import snbs_accessor as snbs

LENGTH, BLOCK = 400, 20
SHOWN = {"A": (60, "C1"), "B": (200, "C2"), "C": (340, "C4")}  # a block's first row and colour
INK = "C0"


def scale(values):
    """The recursive scale: how far the running mean wanders from its final value."""
    return np.sqrt(np.sum(np.cumsum(values - values.mean()) ** 2) / len(values) ** 3)


def draw_series(ax, series):
    ax.plot(series, color="0.55", linewidth=0.8)
    ax.axhline(series.mean(), color="black", linewidth=1)
    for name, (start, colour) in SHOWN.items():
        ax.axvspan(start, start + BLOCK - 1, color=colour, alpha=0.3, linewidth=0)
        ax.text(start + BLOCK / 2, series.max(), name, ha="center", va="top", weight="bold")
    ax.set_xlabel(f"time. The black line is the mean of the whole, {series.mean():.2f}")


def draw_blocks(axes, series, pivots):
    for ax, (name, (start, colour)) in zip(axes, SHOWN.items(), strict=True):
        block = series[start : start + BLOCK]
        gap = block.mean() - series.mean()
        np.testing.assert_allclose(gap / scale(block), pivots[start])
        ax.plot(block, ".-", color="0.55", linewidth=0.8)
        ax.axhline(series.mean(), color="black", linewidth=1)
        ax.axhline(block.mean(), color=colour, linewidth=3)
        ax.set_xticks([])
        ax.set_xlabel(f"{name}: {gap:.2f} / {scale(block):.3f} = {pivots[start]:.1f}")


def draw_pivots(ax, pivots, critical):
    ax.hist(pivots, bins=45, color="0.7")
    ax.axvspan(-critical, critical, color=INK, alpha=0.15, linewidth=0, zorder=0)
    top = ax.get_ylim()[1]
    for name, (start, colour) in SHOWN.items():
        ax.vlines(pivots[start], 0, top, color=colour, linewidth=2)
        ax.text(pivots[start], top, name, ha="center", va="bottom", weight="bold")
    ax.set(ylim=(0, 1.25 * top), ylabel="blocks")
    ax.set_xlabel(f"pivot. 95% of the {len(pivots)} lie in the blue range, ±{critical:.1f}")


def draw_interval(ax, series, found, critical):
    marks = found[["low", "estimate", "high"]]
    ax.plot(marks, [0, 0, 0], color=INK, linewidth=6, alpha=0.45, solid_capstyle="butt")
    ax.plot(found["estimate"], 0, "ko")
    ax.set_xticks(marks, [f"{mark:.2f}" for mark in marks])
    ax.set(yticks=[], xmargin=0.4)
    ax.set_xlabel(f"95% interval: {series.mean():.2f} ± {critical:.1f} · {scale(series):.3f}")
    ax.spines["left"].set_visible(False)


def main():
    series = pd.Series(10 + snbs.simulate.FractionalGaussianNoise(0.75).sample(LENGTH, rng=0))
    pivots, found = series.snbs.distribution(block_size=BLOCK), series.snbs.ci(block_size=BLOCK)
    critical = (found["high"] - found["estimate"]) / scale(series)

    steps = plt.figure(figsize=(7, 9)).subfigures(4, height_ratios=[3, 3.4, 3, 1.7], hspace=0.05)
    titles = [
        f"1. Take every run of {BLOCK} values as a block. Here are three.",
        "2. A block's pivot is the gap between its mean (coloured)\n"
        "    and the whole's (black), divided by the block's scale:\n"
        "    how much its running mean wanders.",
        "3. All the pivots show how far a mean tends to stray, in scales.",
        "4. Go that many of the whole series' scales to each side.",
    ]
    for step, title in zip(steps, titles, strict=True):
        step.suptitle(title, x=0.01, ha="left", weight="bold", fontsize="medium")
    with plt.rc_context({"axes.spines.top": False, "axes.spines.right": False}):
        draw_series(steps[0].subplots(), series)
        draw_blocks(steps[1].subplots(1, len(SHOWN), sharey=True), series, pivots)
        draw_pivots(steps[2].subplots(), pivots, critical)
        draw_interval(steps[3].subplots(), series, found, critical)


if __name__ == "__main__":
    main()
