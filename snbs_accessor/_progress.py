"""Progress of long work: silent at first, then a tqdm bar or, without tqdm, plain lines."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

DELAY = 3.0  # seconds before anything appears
_LINE_INTERVAL = 10.0  # seconds between plain lines
_CACHE_LOAD = 0.25  # seconds: a shorter wait only loads what was compiled before
_COMPILING = "snbs: compiling for this machine. Later calls will not need to."

_compiled_for = 0.0  # seconds so far
_has_announced = False


def clock() -> float:
    """Seconds, not counting those spent compiling."""
    return time.monotonic() - _compiled_for


@contextmanager
def compiling() -> Iterator[None]:
    """Time that shows no bar. A line tells of it once, when it has added up to the delay."""
    global _compiled_for
    began = time.monotonic()
    timer = threading.Timer(max(DELAY - _compiled_for, _CACHE_LOAD), _announce_compiling)
    with suppress(RuntimeError):  # no thread can start at exit, or past a process limit
        timer.start()
    try:
        yield
    finally:
        timer.cancel()
        if timer.is_alive():
            timer.join()
        _compiled_for += time.monotonic() - began


def _announce_compiling() -> None:
    global _has_announced
    if not _has_announced and sys.stderr is not None:
        _has_announced = True
        print(_COMPILING, file=sys.stderr)


class Progress:
    """The pieces done of `total`, in a call that began at `began`. Any thread may report."""

    def __init__(self, total: int, began: float) -> None:
        self._total, self._due = total, began + DELAY
        self._bar: Any = None
        self._showing = threading.Lock()

    def report(self, done: int, step: tuple[int, int] | None = None) -> None:
        """`step` tells how far a piece has come that is itself made of pieces."""
        if done == self._total or clock() < self._due or sys.stderr is None:
            return
        with self._showing:
            if clock() >= self._due:
                detail = "step {:,} of {:,} in the next part".format(*step) if step else ""
                self._due = clock() + self._show(done, detail)

    def close(self) -> None:
        with self._showing:
            self._due = float("inf")
            if self._bar is not None:
                self._bar.close()

    def _show(self, done: int, detail: str) -> float:
        """Returns the seconds until the next update."""
        try:
            from tqdm import tqdm
        except ImportError:
            line = f"snbs: {100 * done // self._total}% done, {detail}"
            print(line.rstrip(", "), file=sys.stderr)
            return _LINE_INTERVAL
        if self._bar is None:
            self._bar = tqdm(desc="snbs", initial=done, total=self._total, leave=False)
        self._bar.n = done
        self._bar.set_postfix_str(detail)
        return 0.1 if sys.stderr.isatty() else 2.0  # logs keep every update
