"""The object that chunks, resample, groupby, rolling and expanding return."""

from collections.abc import Hashable

from .._windows.layout import Windows
from .calls import Calls, Table
from .source import Source


class Windowed(Calls[Table, Table]):
    """Windows over the data. Each window's result equals the same call on its slice alone."""

    def __init__(self, _source: Source, _windows: Windows) -> None:
        self._source, self._windows = _source, _windows

    def __repr__(self) -> str:
        return f"<snbs {self._windows.kind}: {len(self._windows.spans):,} windows>"

    def _open(self, dim: Hashable | None) -> tuple[Source, Windows]:
        self._source.check_dim(dim)
        return self._source, self._windows
