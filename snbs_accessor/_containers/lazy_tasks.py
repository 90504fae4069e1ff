"""What runs inside a dask task: the engine on one chunk, with the times that go with it."""

import threading
import uuid
from collections import deque
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _threads as threads
from .._engine import batch, broadcast
from .._inference import notes
from .._inference.question import Answer, Question
from .._inference.spans import Spans
from .._inference.times import Reading, TimeKind, Times
from .._types import AnyArray, Floats, Ints
from .values import as_dense, in_order

# The calls and kinds of note that this process has lately warned about.
_warned: deque[tuple[str, int]] = deque(maxlen=1000)
_warning = threading.Lock()


@dataclass
class StoredClock:
    """A stretch of a time axis, with only the readings that a question declares."""

    kind: TimeKind
    name: str
    tick: int
    year: float
    rows: range
    readings: dict[Reading, AnyArray]
    looks_like_years = False  # questions have warned of that before the axis is cut

    @staticmethod
    def of(times: Times, question: Question, start: int, stop: int) -> "StoredClock":
        clock, names = times.clock, set(question.readings)
        if times.is_whole_axis:  # these follow from the range, and need not travel
            names -= {"rows", "elapsed"} if clock.kind == "rows" else {"rows"}
        readings = {name: times.read(name)[0, start:stop] for name in sorted(names)}
        tick = clock.tick if "ticks" in names else 0
        return StoredClock(clock.kind, clock.name, tick, clock.year, range(start, stop), readings)

    def conversion(self) -> str:
        raise LookupError("The question must refuse an axis before it is cut into chunks.")

    def read(self, reading: Reading) -> AnyArray:
        if reading in self.readings:
            return self.readings[reading]
        if reading != "rows" and (reading, self.kind) != ("elapsed", "rows"):
            raise LookupError(f"The question reads {reading!r} without declaring it.")
        return np.arange(self.rows.start, self.rows.stop, dtype=int if reading == "rows" else float)


class Warner:
    """Warns once a call for each kind of note, with the count of the first chunk that has it."""

    def __init__(self) -> None:
        self.call = uuid.uuid4().hex

    def __dask_tokenize__(self) -> str:
        return type(self).__name__  # equal calls share their work

    def __call__(self, found: AnyArray) -> None:
        with _warning:
            kinds = (np.flatnonzero(np.bincount(found.ravel())[1:]) + 1).tolist()
            new = [kind for kind in kinds if (self.call, kind) not in _warned]
            _warned.extend((self.call, kind) for kind in new)
        if new:
            notes.warn_about(found * np.isin(found, new), where=" in one chunk, and maybe more")


@dataclass
class ChunkCall:
    question: Question
    windows: slice
    clock: StoredClock
    names: list[str]
    """Of the further inputs."""
    orders: list[Ints | None]
    """For the values and each input, what puts its chunk's rows in time order."""
    warn: Warner
    token: str

    def __dask_tokenize__(self) -> str:
        return self.token

    def __call__(self, spans: Spans, *chunks: Any) -> Floats:
        values, *others = map(in_order, map(as_dense, chunks), self.orders)
        inputs = dict(zip(self.names, others, strict=True))
        spans = spans.part(self.windows, self.clock.rows.start)
        sample = broadcast.sample_of(values, inputs, Times(self.clock))
        with threads.in_worker():
            answer = batch.run(self.question, sample, spans)
        self.warn(self.question.notes_to_count(answer))
        return fields_last(answer, broadcast.cells_of(values, inputs))


def fields_last(answer: Answer, cells: tuple[int, ...]) -> Floats:
    """As (*cells, windows, entries, fields)."""
    out = answer.values
    return np.moveaxis(out, 0, -1).reshape(*cells, *out.shape[2:], len(out))
