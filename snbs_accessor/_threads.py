"""Threads for kernels that release the GIL, which show progress and stop when one fails.

Work is always cut into the same pieces, so results do not depend on the number of threads.
Threads live for one call only, which leaves nothing to break in a forked child.
"""

import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import Any, Generic, TypeVar
from weakref import WeakValueDictionary

import numpy as np

from . import _progress as progress
from ._machine import usable_cores

_T = TypeVar("_T")
_R = TypeVar("_R")

_MOST_THREADS = 8  # beyond this, memory bandwidth and the GIL leave little to gain
_WATCHED_WORK = 3e7  # a hundredth of the delay, as costs are rough; a thread adds under 1% to it


class _State(threading.local):
    checkpoint: Callable[[tuple[int, int]], None] | None = None
    """In a worker: takes the step reached, and raises if the work is no longer wanted."""
    began: float | None = None


_state = _State()
_turns: WeakValueDictionary[int, Any] = WeakValueDictionary()
_finding_turn = threading.Lock()
if hasattr(os, "register_at_fork"):  # the threads that hold these do not exist in a child
    os.register_at_fork(after_in_child=_turns.clear)


def thread_count() -> int:
    setting = os.environ.get("SNBS_NUM_THREADS", "").strip()
    if not setting:
        return min(usable_cores(), _MOST_THREADS)
    if not setting.isdecimal() or int(setting) < 1:
        raise ValueError(f"SNBS_NUM_THREADS must be a whole number of at least 1, not {setting!r}.")
    return int(setting)


def run_all(work: Callable[[_T], _R], pieces: Sequence[_T], *, threaded: bool = True) -> list[_R]:
    """Apply `work` to each piece. Ctrl-C takes effect between pieces, nested ones included."""
    if len(pieces) < 2:
        return [work(piece) for piece in pieces]
    if (checkpoint := _state.checkpoint) is None:
        return _WorkQueue(work, pieces).finish(
            min(thread_count(), len(pieces)) - 1 if threaded else 0
        )
    results: list[_R] = []
    for piece in pieces:
        checkpoint((len(results) + 1, len(pieces)))
        results.append(work(piece))
    return results


class OneCall:
    """Within this, many short runs count as one long one, and so show their progress."""

    def __enter__(self) -> None:
        self._before = _state.began
        _state.began = self._before or progress.clock()

    def __exit__(self, *_: object) -> None:
        _state.began = self._before


def with_progress(work: float) -> AbstractContextManager[None]:
    """Show that a call of about `work` nanoseconds goes on, though it be all in one piece."""
    if work < _WATCHED_WORK or _state.checkpoint is not None:
        return nullcontext()
    return progress.ticking(_state.began or progress.clock())


def in_worker() -> AbstractContextManager[None]:
    """Mark this thread as one of dask's: it starts no threads and shows no bar."""
    before = getattr(sys, "last_value", None)

    def checkpoint(_: tuple[int, int]) -> None:
        # dask does not tell its threads of Ctrl-C, but Python and IPython keep the last error.
        last = getattr(sys, "last_value", None)
        if last is not before and isinstance(last, KeyboardInterrupt):
            raise CancelledError("Stopped by Ctrl-C.")

    return _working(_state.checkpoint or checkpoint)


def lock_for(function: object) -> AbstractContextManager[Any]:
    """A lock to hold while calling a user's function, which may not be safe in threads."""
    with _finding_turn:
        lock: AbstractContextManager[Any] = _turns.setdefault(id(function), threading.RLock())
    return lock


@contextmanager
def _working(checkpoint: Callable[[tuple[int, int]], None]) -> Iterator[None]:
    before, _state.checkpoint = _state.checkpoint, checkpoint
    try:
        yield
    finally:
        _state.checkpoint = before


class _WorkQueue(Generic[_T, _R]):
    def __init__(self, work: Callable[[_T], _R], pieces: Sequence[_T]) -> None:
        self.work, self.pieces = work, pieces
        self.waiting = deque(range(len(pieces)))
        self.results: dict[int, _R] = {}
        self.errors: list[BaseException] = []
        self.progress = progress.Progress(len(pieces), _state.began or progress.clock())

    def finish(self, helpers: int) -> list[_R]:
        started = []
        try:
            with suppress(RuntimeError):  # no thread can start at exit, or past a process limit
                for _ in range(helpers):
                    thread = threading.Thread(target=self._drain, name="snbs")
                    thread.start()
                    started.append(thread)
            # The caller works too: waking it for each result would cost more than small pieces do.
            self._drain()
            for thread in started:
                while thread.is_alive():
                    thread.join(0.2)  # on Windows, Ctrl-C cannot end a wait without a timeout
        except BaseException as error:
            self.errors.append(error)
            raise
        finally:
            self.progress.close()
        if self.errors:
            interrupts = [error for error in self.errors if not isinstance(error, Exception)]
            raise (interrupts or self.errors)[0]
        return [self.results[index] for index in range(len(self.pieces))]

    def _drain(self) -> None:
        try:
            with _working(self._checkpoint), np.errstate(all="ignore"):
                while (index := self._take()) is not None:
                    self.results[index] = self.work(self.pieces[index])
                    self._checkpoint()
        except BaseException as error:
            self.errors.append(error)

    def _take(self) -> int | None:
        try:
            return self.waiting.popleft()
        except IndexError:
            return None

    def _checkpoint(self, step: tuple[int, int] | None = None) -> None:
        if self.errors:
            raise CancelledError
        self.progress.report(len(self.results), step)
