"""Dask arrays: the same batch call on every chunk, after a rechunk that keeps chunks bounded."""

import math
import threading
import uuid
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _threads as threads
from .._engine import batch
from .._inference import notes
from .._inference.questions.base import Question
from .._inference.sample import Sample
from .._inference.spans import Spans
from .._inference.times import Reading, TimeKind, Times
from .._types import AnyArray, Floats, Ints
from .._windows.layout import Windows
from .unwrap import as_dense

CHUNK_BYTES = 32 << 20

_warned: deque[tuple[str, int]] = deque(maxlen=1000)
_warning = threading.Lock()


def is_lazy(array: Any) -> bool:
    return not isinstance(array, np.ndarray)


class LazyRun:
    """Builds the graph of one call, for each of its variables."""

    def __init__(self, question: Question, windows: Windows, times: Times) -> None:
        self.order, self.spans = windows.axis.order, windows.spans
        self.question, self.times = question, times
        self.call = uuid.uuid4().hex
        self.window_shape = question.width, len(question.fields)

    def __call__(self, data: Any) -> list[Any]:
        """For data (..., time), each field as (..., windows, entries)."""
        import dask.array as da

        parts = [self._map(data, windows) for windows in self._batches(data)]
        if not parts:
            parts = [da.empty((*data.shape[:-1], 0, *self.window_shape))]
        out = da.concatenate(parts, axis=-3)
        return [out[..., field] for field in range(out.shape[-1])]

    def _batches(self, data: Any) -> Iterator[slice]:
        """Runs of windows that each read a bounded stretch of time."""
        spans = self.spans
        longest = int((spans.stops - spans.starts).max(initial=0))
        cells = max(math.prod(data.chunksize[:-1]), 1)
        reach = max(4 * longest, CHUNK_BYTES // (cells * data.dtype.itemsize))
        most = max(CHUNK_BYTES // (8 * math.prod(self.window_shape)), 1)
        first = 0
        while first < len(spans):
            last = len(spans)
            if self.order is None:  # otherwise a window's rows may lie anywhere
                last = int(np.searchsorted(spans.stops, spans.starts[first] + reach, "right"))
            last = min(last, first + most)
            yield slice(first, last)
            first = last

    def _map(self, data: Any, windows: slice) -> Any:
        start, stop = self.spans.starts[windows][0], self.spans.stops[windows][-1]
        spans = self.spans.part(windows, start)
        order = None if self.order is None else self.order[start:stop]
        if order is None:
            data = data[..., start:stop]
        result_bytes = 8 * len(spans) * math.prod(self.window_shape)
        cells = max(CHUNK_BYTES // max(data.shape[-1] * data.dtype.itemsize, result_bytes), 1)
        # Without the limit, dask merges chunks on the way up to its own, larger, chunk size.
        data = data.rechunk((*_shrink(data.chunks[:-1], cells), -1), block_size_limit=CHUNK_BYTES)
        return data.map_blocks(
            _ChunkCall(self.question, order, spans, self._clock(start, stop), self.call),
            name=f"snbs-{uuid.uuid4().hex}",
            chunks=(*data.chunks[:-1], len(spans), *self.window_shape),
            new_axis=[data.ndim, data.ndim + 1],
            meta=np.empty((0,) * (data.ndim + 2)),
        )

    def _clock(self, start: int, stop: int) -> "_StoredClock":
        clock, names = self.times.clock, self.question.readings
        readings = {name: self.times.read(name)[0, start:stop] for name in names}
        tick = clock.tick if "ticks" in names else 0
        return _StoredClock(clock.kind, clock.name, tick, clock.year, readings)


def _shrink(chunks: Sequence[Sequence[int]], cells: int) -> list[tuple[int, ...]]:
    """Split chunks, outermost dimension first, until one holds at most `cells` series."""
    shrunk = []
    for axis, sizes in enumerate(chunks):
        limit = max(cells // max(math.prod(map(max, chunks[axis + 1 :])), 1), 1)
        pieces = [(size, max(-(-size // limit), 1)) for size in sizes]
        shrunk.append(tuple((size + i) // count for size, count in pieces for i in range(count)))
        cells //= max(*shrunk[-1], 1)
    return shrunk


@dataclass
class _StoredClock:
    kind: TimeKind
    name: str
    tick: int
    year: float
    readings: dict[Reading, AnyArray]

    def read(self, reading: Reading) -> AnyArray:
        return self.readings[reading]


@dataclass
class _ChunkCall:
    question: Question
    order: Ints | None
    spans: Spans
    clock: _StoredClock
    call: str

    def __call__(self, chunk: AnyArray) -> Floats:
        chunk = as_dense(chunk)
        values = chunk.reshape(math.prod(chunk.shape[:-1]), chunk.shape[-1])
        if self.order is not None:
            values = values.take(self.order, axis=1)
        with threads.in_worker():
            answer = batch.run(self.question, Sample(values, Times(self.clock)), self.spans)
        self._warn_once(answer.notes)
        out = answer.values
        return np.moveaxis(out, 0, -1).reshape(*chunk.shape[:-1], *out.shape[2:], len(out))

    def _warn_once(self, found: AnyArray) -> None:
        """No chunk knows the whole count, so the first with each kind of note gives its own."""
        with _warning:
            kinds = (np.flatnonzero(np.bincount(found.ravel())[1:]) + 1).tolist()
            new = [kind for kind in kinds if (self.call, kind) not in _warned]
            _warned.extend((self.call, kind) for kind in new)
        if new:
            notes.warn_about(found * np.isin(found, new), where=" in one chunk, and maybe more")
