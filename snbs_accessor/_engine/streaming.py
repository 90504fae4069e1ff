"""The NaN policy for a series that is read in pieces."""

from typing import Any, NamedTuple

import numpy as np

from .._inference.question import Answer, Pass, Question
from .._inference.sample import Sample
from . import missing


class Seen(NamedTuple):
    rows: int
    present: int
    infinite: bool
    found: Any
    """What the pass made of the values; None if there are none that it can take."""


def look(question: Question, current: Pass | Answer, piece: Sample) -> Seen | None:
    if isinstance(current, Answer):
        return None
    missing.refuse_if_asked(question, piece)
    piece = piece.as_floats()
    rows, count, infinite = piece.length, int(piece.counts[0]), bool(piece.infinite[0])
    if infinite or not count:
        return Seen(rows, count, infinite, None)
    if count < rows:
        piece = piece.only(~np.isnan(piece.values), 1)
    with np.errstate(all="ignore"):
        return Seen(rows, count, False, current.look(piece))


def join(current: Pass | Answer, earlier: Seen | None, later: Seen | None) -> Seen | None:
    if isinstance(current, Answer) or earlier is None or later is None:
        return None
    found = later.found if earlier.found is None else earlier.found
    if earlier.found is not None and later.found is not None:
        with np.errstate(all="ignore"):
            found = current.join(earlier.found, later.found)
    infinite = earlier.infinite or later.infinite
    return Seen(earlier.rows + later.rows, earlier.present + later.present, infinite, found)


def finish(question: Question, current: Pass | Answer, seen: Seen | None) -> Pass | Answer:
    if isinstance(current, Answer) or seen is None:
        return current
    counts, infinite = np.array([seen.present]), np.array([seen.infinite])
    answer, usable = missing.screen(question, counts, seen.rows, infinite, 1)
    with np.errstate(all="ignore"):
        return current.finish(seen.found) if usable[0] else answer
