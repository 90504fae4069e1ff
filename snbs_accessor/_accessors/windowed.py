"""The object that chunks, resample, groupby, rolling and expanding return."""

from collections.abc import Hashable
from typing import Any, Self

from .._containers.source import Source
from .._windows.base import Windows
from .accessor import WindowCalls
from .base import Table


class Windowed(WindowCalls[Table]):
    """Windows over the data. Each window's result equals the same call on its slice alone."""

    def __init__(self, _source: Source, _windows: Windows) -> None:
        self._source, self._windows = _source, _windows
        _windows.attrs = {**_windows.attrs, **_source.axis_attrs()}

    def __repr__(self) -> str:
        return f"<snbs {self._windows.kind}: {len(self._windows.spans):,} windows>"

    def __getitem__(self, key: Hashable | list[Any]) -> Self:
        """The same windows over one column or variable, or a list of them."""
        return type(self)(self._source.select(key), self._windows)

    def __getattr__(self, name: str) -> Self:
        """The same windows over the column or variable of that name."""
        if name.startswith("_"):
            raise AttributeError(name)
        try:
            return self[name]
        except ValueError:
            raise AttributeError(
                f"{self!r} has no call, column or variable {name!r}.", name=name, obj=self
            ) from None

    __iter__ = None  # or Python would iterate through __getitem__

    def _open(self, dim: Hashable | None) -> tuple[Source, Windows]:
        self._source.check_dim(dim)
        return self._source, self._windows
