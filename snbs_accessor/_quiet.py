"""Ignore warnings in one thread. `warnings.catch_warnings` would corrupt the filters of others."""

import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any


class _InThread:
    """Stands in for a filter's message pattern, and matches in its own thread only."""

    def __init__(self, message: str) -> None:
        self.message = message
        self.thread: int | None = threading.get_ident()

    def match(self, text: str) -> bool:
        return self.thread == threading.get_ident() and bool(re.match(self.message, text))


@contextmanager
def ignoring(category: type[Warning], message: str = "") -> Iterator[None]:
    pattern = _InThread(message)
    entry = "ignore", pattern, category, None, 0
    filters: Any = warnings.filters
    filters.insert(0, entry)
    try:
        yield
    finally:
        pattern.thread = None  # another thread may have copied the filters meanwhile
        with suppress(ValueError):
            filters.remove(entry)
