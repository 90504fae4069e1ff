"""The sums behind the season search, as plainly as possible. Slow on purpose."""

import numpy as np


def wave_fit(x, turns, bins):
    """The power of a wave fitted with a line to these bins of a transform, and what each keeps."""
    n = len(x)
    time = np.arange(n) - (n - 1) / 2
    angles, wave = 2 * np.pi * np.outer(bins, time) / n, 2 * np.pi * turns * time / n
    transform = np.vstack([np.cos(angles), np.sin(angles)])

    def residuals(*regressors):
        design = transform @ np.column_stack(regressors)
        return transform @ x - design @ np.linalg.lstsq(design, transform @ x, rcond=1e-10)[0]

    before, after = residuals(time), residuals(time, np.cos(wave), np.sin(wave))
    return before @ before - after @ after, (after**2).reshape(2, -1).sum(axis=0)


def less_steps(x, count):
    """Binary segmentation: each shift goes where it leaves the least sum of squares."""

    def residuals(places):
        return np.concatenate([part - part.mean() for part in np.split(x, sorted(places))])

    places = set()
    for _ in range(min(count, len(x) - 1)):
        free = set(range(1, len(x))) - places
        places.add(min(free, key=lambda place: np.sum(residuals({*places, place}) ** 2)))
    return residuals(places)


def steps_explain(x, turns):
    time = np.arange(len(x)) / len(x)
    line = [time**0, time]
    wave = [*line, np.cos(2 * np.pi * turns * time), np.sin(2 * np.pi * turns * time)]

    def left(values, regressors):
        return np.linalg.lstsq(np.column_stack(regressors), values, rcond=None)[1][0]

    rest = less_steps(x, int(np.ceil(turns - 0.05)))
    is_gone = left(rest, line) - left(rest, wave) < 0.1 * (left(x, line) - left(x, wave))
    return is_gone and rest @ rest < left(x, wave)
