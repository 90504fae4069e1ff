"""Results that exist for one series at a time: block tables and joint regions."""

from dataclasses import replace

import numpy as np
import pandas as pd

from .. import _checks as checks
from .._inference import block_tables, joint, notes
from .._inference.statistics import Autocovariance, Autoregression
from .._inference.tasks import PivotTask, gap_error
from .._types import Floats
from .._windows.layout import Windows
from .region import Region
from .request import Request, check_dimension, interval_request, parse_lags
from .source import Source, run_now


def distribution(source: Source, windows: Windows, request: Request) -> pd.Series:
    """The block pivots. Adds the block size to the request's attrs."""
    series, task = _open_blocks(source, windows, request, "distribution")
    pivots, firsts, size = block_tables.block_pivots(task, series, request.nan_policy)
    del request.attrs["confidence_level"], request.attrs["alternative"], request.attrs["interval"]
    request.attrs["block_size"] = size
    return pd.Series(pivots, windows.axis.labels.take(firsts), name="pivot")


def block_sensitivity(source: Source, windows: Windows, request: Request) -> pd.DataFrame:
    series, task = _open_blocks(source, windows, request, "block_sensitivity")
    length = block_tables.usable_series(task, series, request.nan_policy)[0].shape[1]
    sizes = task.rule.candidates(length) or [task.rule.smallest]
    each = replace(request, tasks=[task.with_sizes(size) for size in sizes], sizes=())
    in_order = replace(windows, axis=replace(windows.axis, order=None))
    (out,) = run_now([series[None]], in_order, windows.spans, each)
    table = pd.DataFrame(out[:, 0, 0].T, pd.Index(sizes, name="candidate"), list(task.fields))
    table["ks_distance"] = block_tables.neighbour_distances(task, series, request.nan_policy, sizes)
    return table.astype({"n": np.int64})


def region(
    source: Source,
    windows: Windows,
    statistic: object,
    lags: object,
    confidence_level: object,
    intercept: object,
    nan_policy: object,
) -> Region:
    name = checks.choice("statistic", statistic, ("acf", "acv", "ar"))
    chosen = parse_lags(lags, first=0 if name == "acv" else 1)
    check_dimension(len(chosen))
    if name == "acf" and 0 in chosen:
        raise ValueError("The correlation at lag 0 is always 1. Leave lag 0 out of the region.")
    if name == "ar" and chosen != list(range(1, len(chosen) + 1)):
        raise ValueError(f"An AR region takes the model's order, such as 2, not {lags!r}.")
    model = Autoregression(max(chosen), intercept=checks.flag("intercept", intercept))
    last = (
        model.coefficients()[-1] if name == "ar" else Autocovariance(max(chosen), normalize=False)
    )
    options = "two-sided", "symmetric", "shao", None, None, nan_policy
    request = interval_request([last], confidence_level, *options)
    series = source.only_series(windows.axis, "region")
    source.prepare(windows, request)

    values, _, note = block_tables.usable_series(request.tasks[0], series, request.nan_policy)
    if not note and values.shape[1] - max(chosen) < joint.fewest_items(len(chosen)):
        note = notes.SHORT
    if not note and np.isnan(values).any():
        raise gap_error("A joint region", int(np.isnan(values).sum()))
    if not note:
        with np.errstate(all="ignore"):
            if name == "ar":
                fit = model.fit(values)
            else:
                fit = joint.fit_autocovariances(values, chosen, normalize=name == "acf")
            if np.isfinite(fit.distance(0.0)[0]):
                return Region(fit, chosen, name, float(request.attrs["confidence_level"]))
    raise ValueError(
        f"There is no region for this series: {notes.describe(note or notes.UNDEFINED)}"
    )


def _open_blocks(
    source: Source, windows: Windows, request: Request, call: str
) -> tuple[Floats, PivotTask]:
    task = request.tasks[0]
    assert isinstance(task, PivotTask)
    if not task.method.takes_block_options or task.method.name == "bootstrap":
        raise ValueError(
            f"{call} shows block sampling, which method {task.method.name!r} does not offer. "
            "Use method='snbs', 'jmp' or 'zhww'."
        )
    series = source.only_series(windows.axis, call)
    spans = source.prepare(windows, request)
    if request.sizes and (count := np.count_nonzero(~np.isnan(series))):
        request.check_fit(spans, int(count))
    return series, task if spans.sizes is None else request.tasks_for(spans.sizes[0])[0]
