"""Progress of long work: silent at first, then a tqdm bar or, without tqdm, plain lines."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from typing import Any

DELAY = 3.0  # seconds before anything appears
_LINE_INTERVAL = 10.0  # seconds between plain lines
_TICK = 0.5  # seconds between looks at a call that reports nothing itself
_CACHE_LOAD = 0.25  # seconds: a shorter wait only loads what was compiled before
_COMPILING = "snbs: compiling for this machine. Later calls will not need to."

_compiled_for = 0.0  # seconds so far
_compiling_since: float | None = None
_has_announced = False
_silent_until = 0.0  # by `clock`: while pieces are being counted, the time need not be told


def clock() -> float:
    """Seconds, not counting those spent compiling."""
    return (_compiling_since or time.monotonic()) - _compiled_for


@contextmanager
def compiling() -> Iterator[None]:
    """Time that shows no bar. A line tells of it once, when it has added up to the delay."""
    global _compiled_for, _compiling_since
    began = _compiling_since = time.monotonic()
    timer = threading.Timer(max(DELAY - _compiled_for, _CACHE_LOAD), _announce_compiling)
    try:
        with _running(timer, stop=timer.cancel):
            yield
    finally:
        _compiled_for += time.monotonic() - began
        _compiling_since = None


def _announce_compiling() -> None:
    global _has_announced
    if not _has_announced and sys.stderr is not None:
        _has_announced = True
        print(_COMPILING, file=sys.stderr)


@contextmanager
def ticking(began: float) -> Iterator[None]:
    """Tell how long a call has run, whenever it has no pieces to count."""
    shown, ended = Progress(None, began), threading.Event()

    def tick() -> None:
        while not ended.wait(_TICK):
            if clock() >= _silent_until:
                shown.report(0)

    thread = threading.Thread(target=tick, name="snbs-progress", daemon=True)
    with closing(shown), _running(thread, stop=ended.set):
        yield


@contextmanager
def _running(thread: threading.Thread, stop: Callable[[], None]) -> Iterator[None]:
    with suppress(RuntimeError):  # no thread can start at exit, or past a process limit
        thread.start()
    try:
        yield
    finally:
        stop()
        if thread.is_alive():
            thread.join()


class Progress:
    """The pieces done of `total`, in a call that began at `began`. Any thread may report.

    Without a `total`, it shows the time so far.
    """

    def __init__(self, total: int | None, began: float) -> None:
        self._total, self._began, self._due = total, began, began + DELAY
        self._bar: Any = None
        self._showing = threading.Lock()

    def report(self, done: int, step: tuple[int, int] | None = None) -> None:
        """`step` tells how far a piece has come that is itself made of pieces."""
        global _silent_until
        if done == self._total or clock() < self._due or sys.stderr is None:
            return
        with self._showing:
            if clock() >= self._due:
                detail = "step {:,} of {:,} in the next part".format(*step) if step else ""
                self._due = clock() + self._show(done, detail)
                if self._total:
                    _silent_until = self._due + DELAY

    def close(self) -> None:
        global _silent_until
        with self._showing:
            self._due, _silent_until = float("inf"), 0.0
            if self._bar is not None:
                self._bar.close()

    def _show(self, done: int, detail: str) -> float:
        """Returns the seconds until the next update."""
        if self._total:
            line = f"snbs: {100 * done // self._total}% done, {detail}".rstrip(", ")
        else:
            line = f"snbs: still working after {clock() - self._began:.0f} s"
        try:
            from tqdm import tqdm
        except ImportError:
            print(line, file=sys.stderr)
            return _LINE_INTERVAL
        if not self._total:
            if self._bar is None:
                self._bar = tqdm(desc=line, bar_format="{desc}", leave=False)
            self._bar.set_description_str(line)
        else:
            if self._bar is None:
                self._bar = tqdm(desc="snbs", initial=done, total=self._total, leave=False)
            self._bar.n = done
            self._bar.set_postfix_str(detail)
        return 0.1 if sys.stderr.isatty() else 2.0  # logs keep every update
