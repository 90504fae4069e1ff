"""A thread pool for kernels that release the GIL, and a progress bar for long work.

Work is always cut into the same pieces, so results do not depend on the number of threads.
A pool lives for one call only, which leaves nothing to break in a forked child.
"""

import os
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from typing import Any, TypeVar

import numpy as np

_T = TypeVar("_T")
_R = TypeVar("_R")

PROGRESS_DELAY = 3.0  # seconds before a bar appears
_MOST_THREADS = 8  # beyond this, memory bandwidth and the GIL leave little to gain
_local = threading.local()


def thread_count() -> int:
    setting = os.environ.get("SNBS_NUM_THREADS", "").strip()
    if not setting:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return min(cores or 1, _MOST_THREADS)
    if not setting.isdecimal() or int(setting) < 1:
        raise ValueError(f"SNBS_NUM_THREADS must be a whole number of at least 1, not {setting!r}.")
    return int(setting)


@contextmanager
def in_worker() -> Iterator[None]:
    """Mark this thread as a worker, ours or dask's: it starts no pool and shows no bar."""
    before = getattr(_local, "is_worker", False)
    _local.is_worker = True
    try:
        yield
    finally:
        _local.is_worker = before


def run_all(work: Callable[[_T], _R], pieces: Sequence[_T], *, threaded: bool = True) -> list[_R]:
    """Apply `work` to each piece."""
    if len(pieces) < 2 or getattr(_local, "is_worker", False):
        return [work(piece) for piece in pieces]
    helpers = min(thread_count(), len(pieces)) - 1 if threaded else 0
    waiting, results = deque(range(len(pieces))), {}

    def drain(report: Callable[[int], None] | None = None) -> None:
        try:
            with in_worker(), np.errstate(all="ignore"):
                while (index := _take(waiting)) is not None:
                    results[index] = work(pieces[index])
                    if report:
                        report(len(results))
        finally:
            waiting.clear()  # an error or an interrupt stops the other threads too

    with closing(_Progress(len(pieces))) as progress:
        if helpers:
            # The caller works too: waking it for each result would cost more than small pieces do.
            with ThreadPoolExecutor(helpers, thread_name_prefix="snbs") as pool:
                futures = [pool.submit(drain) for _ in range(helpers)]
                drain(progress.report)
            for future in futures:
                future.result()
        else:
            drain(progress.report)
    return [results[index] for index in range(len(pieces))]


def _take(waiting: deque[int]) -> int | None:
    try:
        return waiting.popleft()
    except IndexError:
        return None


class _Progress:
    """Silent at first; then a tqdm bar, or without tqdm a line for each tenth."""

    def __init__(self, total: int) -> None:
        self.total, self.began, self.tenths = total, 0.0, 0
        self.bar: Any = None

    def report(self, done: int) -> None:
        self.began = self.began or time.monotonic()  # the first piece may include compilation
        if done == self.total or time.monotonic() - self.began <= PROGRESS_DELAY:
            return
        try:
            from tqdm import tqdm
        except ImportError:
            if 10 * done // self.total > self.tenths:
                self.tenths = 10 * done // self.total
                print(f"snbs: {100 * done // self.total}% done", file=sys.stderr)
            return
        if self.bar is None:
            interval = 0.1 if sys.stderr and sys.stderr.isatty() else 2.0  # logs keep every update
            self.bar = tqdm(
                desc="snbs", initial=done, total=self.total, leave=False, mininterval=interval
            )
        self.bar.update(done - self.bar.n)

    def close(self) -> None:
        if self.bar is not None:
            self.bar.close()
