"""The package's warning classes, and how they are issued."""

import contextlib
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

_PACKAGE = os.path.dirname(__file__) + os.sep
_issued: ContextVar[set[str] | None] = ContextVar("issued", default=None)


class SNBSWarning(UserWarning):
    """Base class of every warning this package issues."""


class ShortSeriesWarning(SNBSWarning):
    """A series or window has too few values for an interval, or for the options given."""


class ConstantSeriesWarning(SNBSWarning):
    """A series or window is constant or heavily tied, or many of its blocks nearly are."""


class NonFiniteWarning(SNBSWarning):
    """The data hold infinite values, or a bound came out infinite or undefined."""


class TimeAxisWarning(SNBSWarning):
    """The time axis has repeats or missing rows, or the rows seem out of time order."""


class SeasonWarning(SNBSWarning):
    """A series has a season that distorts its interval, and `season` was not passed."""


class MethodWarning(SNBSWarning):
    """A result falls short on this series, and another method, option or call would serve it."""


class SkippedDataWarning(SNBSWarning):
    """A column or variable needs a conversion first, and was left out."""


@contextmanager
def without_repeats() -> Iterator[None]:
    """For a call that works in several steps, which may each find the same fault."""
    token = _issued.set(set())
    try:
        yield
    finally:
        _issued.reset(token)


def warn(message: str, category: type[SNBSWarning]) -> None:
    """Warn at the first line outside this package."""
    if (issued := _issued.get()) is not None:
        if message in issued:
            return
        issued.add(message)
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(
        (_PACKAGE, contextlib.__file__)
    ):
        frame = frame.f_back
        level += 1
    warnings.warn(message, category, stacklevel=level)
