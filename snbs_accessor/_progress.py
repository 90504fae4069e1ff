"""Progress of long work: silent at first, then a tqdm bar or, without tqdm, plain lines."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

DELAY = 3.0  # seconds before anything appears
_LINE_INTERVAL = 10.0

_excused = 0.0


def clock() -> float:
    """Seconds, not counting those spent compiling."""
    return time.monotonic() - _excused


@contextmanager
def excused() -> Iterator[None]:
    """Time that does not make a call long, since the next call will not need it."""
    global _excused
    began = time.monotonic()
    try:
        yield
    finally:
        _excused += time.monotonic() - began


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
