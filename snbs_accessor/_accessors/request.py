"""Check the options of a call, and turn them into tasks."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from .. import _checks as checks
from .._inference import batch
from .._inference.batch import Spans
from .._inference.blocks import BlockRule, Sizes
from .._inference.limit_law import MAX_DIMENSION
from .._inference.methods import Method, find_method
from .._inference.missing import NAN_POLICIES
from .._inference.statistics import Autocovariance, Statistic
from .._inference.tasks import HypothesisTask, IntervalTask, PivotTask, Task
from .._inference.uncorrelated import UncorrelatedTask
from .._windows.layout import Windows
from .._windows.ranges import rows_in_duration
from .._windows.times import DurationLike, is_duration, nanoseconds

Alternative = Literal["two-sided", "less", "greater"]
IntervalKind = Literal["symmetric", "equal-tailed"]
NanPolicy = Literal["omit", "propagate", "raise"]
BlockSize = int | DurationLike | Iterable[int | DurationLike] | None
Lags = int | Iterable[int] | None


@dataclass(frozen=True)
class Duration:
    nanoseconds: int
    as_given: str

    def __str__(self) -> str:
        return self.as_given


@dataclass(slots=True)
class Request:
    tasks: Sequence[Task]
    nan_policy: str
    attrs: dict[str, str | float]
    lags: list[int] | None = None
    """The label of each task, if the result has a lag dimension."""
    sizes: tuple[int | Duration, ...] = ()
    """The block sizes that the user named."""

    def spans(self, windows: Windows) -> Spans:
        """The windows with their block sizes, once the request is known to be feasible."""
        spans = windows.spans
        if any(isinstance(size, Duration) for size in self.sizes):
            spans = replace(spans, sizes=self._rows_per_block(windows))
        if self.sizes and windows.kind == "whole":
            self.check_fit(spans, len(windows.axis))
        tasks = self.tasks
        if spans.sizes is not None and spans.sizes.size:
            tasks = self.tasks_for(np.median(spans.sizes, axis=0))
        batch.check_work(spans, tasks)
        return spans

    def check_fit(self, spans: Spans, length: int) -> None:
        """Refuse a block size that leaves a whole series of `length` values with one block."""
        sizes = self.sizes if spans.sizes is None else spans.sizes[0].tolist()
        for given, size in zip(self.sizes, sizes, strict=True):
            if isinstance(size, int) and size >= length:
                raise ValueError(
                    f"block_size {given} is too large for a series of {length:,} values. Pass one "
                    f"well under half of that, or None for the default ({math.isqrt(length)})."
                )

    def tasks_for(self, sizes: Iterable[float]) -> list[PivotTask]:
        rows = tuple(int(size) for size in sizes)
        return [
            task.with_sizes(rows if len(rows) > 1 else rows[0])
            for task in self.tasks
            if isinstance(task, PivotTask)
        ]

    def _rows_per_block(self, windows: Windows) -> np.ndarray:
        sizes = np.empty((len(windows.spans), len(self.sizes)), np.int64)
        for column, size in enumerate(self.sizes):
            if isinstance(size, Duration):
                sizes[:, column] = rows_in_duration(windows, size.nanoseconds)
            else:
                sizes[:, column] = size
        lengths = windows.spans.stops - windows.spans.starts
        fitting = sizes.max(axis=1)[sizes.max(axis=1) < lengths]
        if len(fitting):
            _check_smallest(int(fitting.max()), self.tasks, self.sizes)
        return sizes


def interval_request(
    statistics: Sequence[Statistic],
    confidence_level: object,
    alternative: object,
    interval: object,
    method: object,
    block_size: object,
    block_step: object,
    nan_policy: object,
) -> Request:
    level = checks.fraction("confidence_level", confidence_level)
    options = alternative, interval, method, block_size, block_step, nan_policy
    request, found = _pivot_request(IntervalTask, level, statistics, *options)
    if not found.levels[0] <= level <= found.levels[1]:
        raise ValueError(
            f"method {found.name!r} serves a confidence_level from {found.levels[0]} to "
            f"{found.levels[1]}, not {level}. Use method='snbs' for others."
        )
    request.attrs["confidence_level"] = level
    return request


def hypothesis_request(statistic: Statistic, value: object, *options: object) -> Request:
    """`options` are those of `interval_request` after the level."""
    if isinstance(value, str):
        raise TypeError(f"test takes the value first: test(0.0, {value!r}), not test({value!r}).")
    number = checks.number("value", value)
    request = _pivot_request(HypothesisTask, number, [statistic], *options)[0]
    request.attrs["value"] = number
    return request


def lag_request(name: str, lags: object, windows: Windows, *options: object) -> Request:
    """`options` are those of `interval_request` after the statistics."""
    if lags is None:
        n = int((windows.spans.stops - windows.spans.starts).max(initial=1)) or 1
        lags = max(int(min(10 * math.log10(n), n / 4)), 1)
    chosen = parse_lags(lags, first=0 if name == "acv" else 1)
    statistics = [Autocovariance(lag, normalize=name == "acf") for lag in chosen]
    return replace(interval_request(statistics, *options), lags=chosen)


def uncorrelated_request(lags: object, variant: object, nan_policy: object) -> Request:
    count = check_dimension(checks.count("lags", lags, 1))
    name = checks.choice("variant", variant, ("shao", "lobato"))
    attrs: dict[str, str | float] = {"method": name, "statistic": "acv", "lags": count}
    policy = checks.choice("nan_policy", nan_policy, NAN_POLICIES)
    return Request([UncorrelatedTask(count, name)], policy, attrs)


def check_dimension(count: int) -> int:
    if count > MAX_DIMENSION:
        raise ValueError(
            f"Joint inference takes at most {MAX_DIMENSION} lags, the extent of the table of "
            f"critical values, not {count}. Pass fewer."
        )
    return count


def parse_lags(lags: object, *, first: int) -> list[int]:
    if isinstance(lags, str) or not isinstance(lags, Iterable):
        return list(range(first, checks.count("lags (if not a list)", lags, first) + 1))
    chosen = [checks.count("Each lag", lag, 0) for lag in lags]
    if not chosen or len(set(chosen)) < len(chosen):
        raise ValueError(f"lags must list at least one lag and each only once, not {lags!r}.")
    return chosen


def _pivot_request(
    task: Callable[[Statistic, Method, BlockRule, str, float], PivotTask],
    number: float,
    statistics: Sequence[Statistic],
    *options: object,
) -> tuple[Request, Method]:
    alternative, interval, method, block_size, block_step, nan_policy = options
    side = checks.choice("alternative", alternative, ("two-sided", "less", "greater"))
    kind = checks.choice("interval", interval, ("symmetric", "equal-tailed"))
    policy = checks.choice("nan_policy", nan_policy, NAN_POLICIES)
    found = find_method(method, statistics[0])
    if not found.takes_block_options and (block_size is not None or block_step is not None):
        raise ValueError(
            f"method {found.name!r} takes no block_size or block_step. Leave them out, or use "
            "method='snbs'."
        )
    step = None if block_step is None else checks.count("block_step", block_step, 1)
    size, given = _parse_block_size(block_size)
    cheap = found.has_cheap_blocks or statistics[0].has_cheap_blocks
    shape = kind if side == "two-sided" else side
    tasks = [
        task(statistic, found, BlockRule(size, step, statistic.lag, cheap), shape, number)
        for statistic in statistics
    ]
    if given and size is not None:
        _check_smallest(max(tasks[0].rule.given), tasks, given)
    attrs: dict[str, str | float] = {
        "method": found.name,
        "statistic": statistics[0].label,
        "alternative": side,
        "interval": kind if side == "two-sided" else "one-sided",
    }
    return Request(tasks, policy, attrs, sizes=given), found


def _parse_block_size(given: object) -> tuple[Sizes, tuple[int | Duration, ...]]:
    """The rule's sizes (None until durations are resolved), and the sizes as named."""
    if given is None:
        return None, ()
    if isinstance(given, str) and given == "adaptive":
        return "adaptive", ()
    is_list = isinstance(given, Iterable) and not isinstance(given, str)
    sizes = tuple(_parse_one_size(size) for size in (given if is_list else [given]))  # type: ignore[attr-defined]
    if not sizes:
        raise ValueError("block_size lists no candidates. Pass some, or 'adaptive'.")
    counts = tuple(size for size in sizes if isinstance(size, int))
    if len(counts) < len(sizes):
        return None, sizes
    return counts if len(counts) > 1 else counts[0], sizes


def _parse_one_size(size: object) -> int | Duration:
    if is_duration(size):
        return Duration(nanoseconds("block_size (if not 'adaptive')", size), str(size))
    return checks.count("block_size (if not a duration or 'adaptive')", size, 2)


def _check_smallest(size: int, tasks: Sequence[Task], given: Sequence[int | Duration]) -> None:
    lag = max(task.statistic.lag for task in tasks)
    if size < lag + 2:
        raise ValueError(
            f"block_size {', '.join(map(str, given))} is too small: a block holds {size} "
            f"row{'s' * (size != 1)} and needs at least {lag + 2}{f' for lag {lag}' * (lag > 0)}. "
            "Pass a larger one, or None for the default."
        )
