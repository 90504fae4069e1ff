"""From a clear peak in the spectrum to the period behind it."""

from collections.abc import Callable

import numpy as np

from ..._types import Floats
from .peaks import FEWEST_TURNS, Spectrum

_FUNDAMENTAL_CHANCE = 1e-3
_HIGHEST_HARMONIC = 48
_HARMONICS = np.arange(1, 9)


def harmonic_order(spectrum: Spectrum, row: int, turns: float, known: list[float]) -> int:
    """Which harmonic the peak is of the slowest clear wave that is not `known`."""
    slower = turns / np.arange(1, min(turns / FEWEST_TURNS, _HIGHEST_HARMONIC) + 1e-9)
    chance = spectrum.judge(np.full(len(slower), row), slower).chance
    is_clear = chance < _FUNDAMENTAL_CHANCE / len(slower)
    for old in known:
        is_clear &= np.abs(slower - old) > 1
    return int(np.flatnonzero(is_clear).max(initial=0)) + 1


def sharpen(spectrum: Spectrum, row: int, turns: float, blur: float) -> float:
    """The frequency within `blur` that best fits the harmonics too."""
    harmonics = _HARMONICS[_HARMONICS * turns <= spectrum.length / 2 + 0.5]
    rows = np.full(len(harmonics), row)
    waves = spectrum.judge(rows, harmonics * turns)
    used = (harmonics == 1) | (waves.chance < 0.01)
    for reach in (blur, blur / 8):
        tried: Floats = turns + reach * np.linspace(-1, 1, 17)
        power = spectrum.power(rows[used], np.outer(harmonics[used], tried))
        turns = float(tried[(power / waves.noise[used, None]).sum(axis=0).argmax()])
    return turns if turns < spectrum.length / 2 - 0.75 else spectrum.length / 2


def polish(cells: float, length: int, misfit: Callable[[float], float]) -> float:
    """The best whole number of cells near this period, unless the fraction fits clearly better.

    The edges of a sharp cycle fix its period better than its first harmonics do.
    """
    whole, drift = round(cells), cells**2 / length  # a period off by `drift` slips one cycle
    best = misfit(whole)
    stride = round(0.04 * drift) or int(drift > 4)
    while stride:
        for neighbour in (whole - stride, whole + stride):
            if neighbour >= 2 and (found := misfit(neighbour)) < 0.99 * best:
                whole, best = neighbour, found
                break
        else:
            stride //= 2
    return cells if misfit(cells) < 0.97 * best and abs(cells - whole) > 0.002 * drift else whole
