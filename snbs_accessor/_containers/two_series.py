"""Ask about two series: row by row together, or each apart."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from .._inference.question import Question
from .._types import Floats
from .._windows import ranges
from .._windows.base import Windows
from .alignment import Match, Pairs, match, pair, pair_with_window
from .results import Results
from .running import Run, warning_once
from .source import Source
from .values import is_dask

_SHOWN = 6  # labels that an error lists

Combine = Callable[[Floats, Floats], Floats]
"""Two results that broadcast, each with its fields on the last axis, to a third."""


def ask_together(
    source: Source, windows: Windows, other: object, question: Question, lag: int | None = None
) -> Any:
    """On the times that both have. Without a `lag`, the two must also have the same units."""
    found = match(source, windows.axis, other, by_position=True)
    if lag is None:
        _check_units(found)
    return _ask_pairs(found, windows, pair(source, windows.axis, found.other, lag or 0), question)


def ask_with_baseline(source: Source, windows: Windows, baseline: int, question: Question) -> Any:
    window = windows.spans.part(slice(baseline, baseline + 1))
    pairs = pair_with_window(windows.axis, int(window.starts[0]), int(window.stops[0]))
    arrays = source.arrays()
    return _ask_pairs(Match(source, source, arrays, arrays), windows, pairs, question)


def ask_apart(
    source: Source, windows: Windows, other: object, side: Question, combine: Combine, to: Question
) -> Any:
    """Combine the answers of each to `side`, and label them as answers `to` that question."""
    found = match(source, windows.axis, other, by_position=False)
    _check_units(found)
    with warning_once():
        ours = _by_cell(source.prepare(side, windows), found.ours)
        theirs = _by_cell(found.other.prepare(side, ranges.whole(found.other.axis())), found.theirs)
    return _label(found.labelled, windows, to, map(_combined, [combine] * len(ours), ours, theirs))


def ask_against_baseline(
    source: Source, windows: Windows, baseline: int, side: Question, combine: Combine, to: Question
) -> Any:
    results = _by_cell(source.prepare(side, windows), source.arrays())
    rows = slice(baseline, baseline + 1)
    combined = (_combined(combine, out, out[..., rows, :, :]) for out in results)
    return _label(source, windows, to, combined)


def _ask_pairs(found: Match, windows: Windows, pairs: Pairs, question: Question) -> Any:
    run = Run(question, windows, pairs.rows)
    found.labelled.check_axis(windows.axis, lags_count=False)
    results = run.results(found.ours, found.theirs, pairs.partners)
    return found.labelled.label(results, windows, run.question)


def _by_cell(run: Run, arrays: list[Any]) -> list[Any]:
    """Each array's results as (*cells, windows, entries, fields)."""
    shape = len(run.spans), run.question.width
    return [
        np.stack([field.reshape(*array.shape[:-1], *shape) for field in fields], axis=-1)
        for array, fields in zip(arrays, run.results(arrays).fields, strict=True)
    ]


def _combined(combine: Combine, first: Any, second: Any) -> Any:
    if not (is_dask(first) or is_dask(second)):
        return combine(first, second)
    import dask.array as da

    sizes = {"results": combine(*np.zeros((2, first.shape[-1]))).shape[-1]}
    return da.apply_gufunc(
        combine,
        "(fields),(fields)->(results)",
        first,
        second,
        output_dtypes=float,
        output_sizes=sizes,
        allow_rechunk=True,
    )


def _label(source: Source, windows: Windows, question: Question, results: Any) -> Any:
    fields = [np.moveaxis(out, -1, 0) for out in results]
    return source.label(Results(fields, {**question.attrs, **windows.attrs}), windows, question)


def _check_units(found: Match) -> None:
    if found.clash:
        raise ValueError(
            f"The two series are in different units: {found.clash}. Convert one of them; if the "
            "units are only spelled differently, give both the same attrs['units']."
        )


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
