"""A thread pool for kernels that release the GIL, and a progress bar for long work.

Work is always cut into the same pieces, so results do not depend on the number of threads.
A pool lives for one call only, which leaves nothing to break in a forked child.
"""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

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
    workers = min(thread_count(), len(pieces)) if threaded else 1

    def run(piece: _T) -> _R:
        with in_worker(), np.errstate(all="ignore"):
            return work(piece)

    if workers == 1:
        return list(_with_progress(map(run, pieces), len(pieces)))
    pool = ThreadPoolExecutor(workers, thread_name_prefix="snbs")
    try:
        return list(_with_progress(pool.map(run, pieces), len(pieces)))
    finally:
        pool.shutdown(cancel_futures=True)


def _with_progress(results: Iterable[_R], total: int) -> Iterator[_R]:
    results = iter(results)
    began = 0.0
    for done, result in enumerate(results, 1):
        began = began or time.monotonic()  # the first piece may include compilation
        yield result
        if done < total and time.monotonic() - began > PROGRESS_DELAY:
            yield from _with_bar(results, done, total)


def _with_bar(results: Iterator[_R], done: int, total: int) -> Iterator[_R]:
    try:
        from tqdm import tqdm
    except ImportError:
        for number, result in enumerate(results, done + 1):
            if 10 * number // total > 10 * (number - 1) // total:
                print(f"snbs: {100 * number // total}% done", file=sys.stderr)
            yield result
    else:
        yield from tqdm(results, desc="snbs", initial=done, total=total, leave=False)
