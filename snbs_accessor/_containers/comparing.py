"""Compare windows with a baseline, with a second series, or with the like windows of one."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._inference.question import Question
from .._inference.spans import Spans
from .._types import Floats, Ints
from .._warnings import SkippedDataWarning, warn
from .._windows import ranges
from .._windows.base import Windows
from .alignment import Aligned
from .alignment.opening import open_other
from .alignment.rows import pair_with_window
from .alignment.series import Match, match_series
from .one_record import ask_jointly, record_of_one, record_of_two
from .results import Results
from .running import Run, warning_once
from .source import Source
from .values import is_dask

_SHOWN = 6  # labels that an error lists
_COPIES = 5  # of the results, that `combine` holds at its peak

Combine = Callable[[Floats, Floats], Floats]
"""Two results that broadcast, each with its fields on the last axis, to a third."""


def ask_with_baseline(source: Source, windows: Windows, baseline: int, question: Question) -> Any:
    """Each window gets the baseline's values at its own times as the input "other"."""
    window = windows.spans.part(slice(baseline, baseline + 1))
    pairing = pair_with_window(windows.axis, int(window.starts[0]), int(window.stops[0]))
    arrays = source.arrays()
    match = Match(source, arrays, [{"other": array} for array in arrays])
    return Aligned(windows, match, pairing).ask(question)


def ask_apart(
    source: Source,
    windows: Windows,
    other: object,
    their_windows: Windows | None,
    side: Question,
    combine: Combine,
    to: Question,
) -> Any:
    """Combine the answers of each to `side`, and label them as answers `to` that question.

    The other is taken whole, or else window against window of the same label.
    """
    second = open_other(source, windows, other, by_position=False)
    match = match_series(source, second)
    match.require_same_units()
    match.check_memory(to, windows, _COPIES)
    places = None if their_windows is None else _like_windows(windows, their_windows)
    with warning_once():
        ours = _by_cell(source.prepare(side, windows), match.ours)
        run = second.prepare(side, their_windows or ranges.whole(second.axis()))
        theirs = _by_cell(run, [inputs["other"] for inputs in match.theirs])
    if places is not None:
        blank = side.blank(np.zeros(1)).values.ravel()
        theirs = [np.where(places[:, None, None] < 0, blank, x[..., places, :, :]) for x in theirs]
    return _label(match.labelled, windows, to, map(partial(_combined, combine), ours, theirs))


def ask_as_one_record(
    source: Source, windows: Windows, other: object, their_windows: Windows | None, to: Question
) -> Any:
    """As `ask_apart`, but each window and its counterpart go to the question together."""
    second = open_other(source, windows, other, by_position=False)
    match = match_series(source, second)
    match.require_same_units()
    match.check_memory(to, windows, _COPIES)
    theirs = their_windows or ranges.whole(second.axis())
    places = np.zeros(len(windows.spans), np.int64)
    if their_windows is not None:
        places = _like_windows(windows, their_windows)
    starts, stops = theirs.spans.starts[places], theirs.spans.stops[places]
    record = record_of_two(match, windows, theirs)
    with warning_once():
        source.check_axis(windows.axis, lags_count=False)
        second.check_axis(theirs.axis, lags_count=False)
        baselines = Spans(starts, np.where(places < 0, starts, stops))
        results, asked = ask_jointly(record, windows, baselines, to)
    return match.labelled.label(results, windows, asked)


def ask_within_record(source: Source, windows: Windows, baseline: int, to: Question) -> Any:
    """Each window goes to the question together with the baseline."""
    source.prepare(to, windows)
    baselines = windows.spans.part(np.full(len(windows.spans), baseline))
    record = record_of_one(source.arrays(), windows.axis)
    results, asked = ask_jointly(record, windows, baselines, to)
    return source.label(results, windows, asked)


def _like_windows(windows: Windows, others: Windows) -> Ints:
    """For each window, the other's with the same label, or -1."""
    ours, theirs = windows.labels, others.labels
    assert ours is not None
    assert theirs is not None
    if ours.equals(theirs) and ours.names == theirs.names:
        return np.arange(len(ours))
    if isinstance(theirs, pd.MultiIndex) and ours.names != theirs.names:
        is_permuted = len({*ours.names, *theirs.names}) == ours.nlevels == theirs.nlevels
        theirs = theirs.reorder_levels(ours.names) if is_permuted else theirs
    if not (ours.equals(theirs) or theirs.is_unique):
        raise ValueError(
            f"The other's windows repeat the label {_plain(theirs[theirs.duplicated()][0])!r}, so "
            "they cannot be matched. Group the rows by the keys that tell those windows apart."
        )
    # As objects, labels match only where they are equal: no number falls into an interval.
    own, other = (x.to_flat_index().astype(object) for x in (ours, theirs))
    places = np.arange(len(own)) if own.equals(other) else other.get_indexer(own)
    if not (places >= 0).any():
        raise ValueError(
            f"The two share no window: this one has {_listed(ours)}, and the other "
            f"{_listed(theirs)}. Group both by what they have in common, such as the month."
        )
    if len(lone := ours[places < 0]):
        warn(
            f"{len(lone):,} of {len(ours):,} windows have no counterpart in the other, and are "
            f"NaN: {_listed(lone)}.",
            SkippedDataWarning,
        )
    return np.asarray(places, np.int64)


def ask_against_baseline(
    source: Source, windows: Windows, baseline: int, side: Question, combine: Combine, to: Question
) -> Any:
    results = _by_cell(source.prepare(side, windows), source.arrays())
    rows = slice(baseline, baseline + 1)
    combined = (_combined(combine, out, out[..., rows, :, :]) for out in results)
    return _label(source, windows, to, combined)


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

    first, second = (da.asarray(side).rechunk({-1: -1}) for side in (first, second))
    count = combine(*np.zeros((2, first.shape[-1]))).shape[-1]
    shape = np.broadcast_shapes(first.shape[:-1], second.shape[:-1])
    if 0 in shape:
        return da.empty((*shape, count))
    cells = tuple(map(str, range(len(shape))))
    return da.blockwise(
        combine,
        (*cells, "results"),
        *(part for side in (first, second) for part in (side, (*cells, "fields"))),
        new_axes={"results": count},
        concatenate=True,
        meta=np.empty((0,) * first.ndim),
    )


def _label(source: Source, windows: Windows, question: Question, results: Iterable[Any]) -> Any:
    fields = [np.moveaxis(out, -1, 0) for out in results]
    return source.label(Results(fields, {**question.attrs, **windows.attrs}), windows, question)


def find_baseline(windows: Windows, label: Any) -> int:
    if hasattr(label, "mean") and not isinstance(label, np.generic):
        raise TypeError(
            f"The baseline is a {type(label).__name__}. Make its windows with .snbs too, as in "
            "other.snbs.groupby(key)."
        )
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
    fault = f"names {len(places):,} windows" if len(places) else "is not the label of a window"
    raise ValueError(f"The baseline {label!r} {fault}. Pass one of {_listed(choices)}.")


def _listed(labels: pd.Index) -> str:
    shown = [repr(_plain(label)) for label in labels[:_SHOWN]]
    return ", ".join(shown + ["..."] * (len(labels) > _SHOWN))


def _plain(label: object) -> object:
    if isinstance(label, tuple):
        return tuple(map(_plain, label))
    if isinstance(label, np.generic):
        return label.item()
    return label if isinstance(label, str | int | float | pd.Interval) else str(label)
