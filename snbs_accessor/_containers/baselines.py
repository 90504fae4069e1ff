"""Find the window that a label names."""

from typing import Any

import numpy as np
import pandas as pd

from .._windows.base import Windows

_SHOWN = 6


def find_baseline(windows: Windows, label: Any) -> int:
    labels = windows.labels
    assert labels is not None
    try:
        places = np.atleast_1d(np.arange(len(labels))[labels.get_loc(label)])
    except (KeyError, TypeError, ValueError, pd.errors.InvalidIndexError):
        places = np.empty(0, np.int64)
    if len(places) == 1 and windows.spans.part(places).lengths[0]:
        return int(places[0])
    if len(places) == 1:
        raise ValueError(f"The baseline {label!r} has no rows. Pass a window that has some.")
    choices = labels[places] if len(places) else labels
    shown = [repr(_plain(choice)) for choice in choices[:_SHOWN]] + ["..."] * (
        len(choices) > _SHOWN
    )
    fault = f"names {len(places):,} windows" if len(places) else "is not the label of a window"
    raise ValueError(f"The baseline {label!r} {fault}. Pass one of {', '.join(shown)}.")


def _plain(label: object) -> object:
    if isinstance(label, tuple):
        return tuple(map(_plain, label))
    if isinstance(label, np.generic):
        return label.item()
    return label if isinstance(label, str | int | float | pd.Interval) else str(label)
