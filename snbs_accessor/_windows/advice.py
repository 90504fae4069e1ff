"""Where the times are in the user's object, and so the code that messages can suggest.

Messages set such code in backticks. The tests run it, on an object named `data` or `df`.
"""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

Options = dict[str, Any] | None


@dataclass(frozen=True)
class Place:
    """The index of a pandas object, or one of its levels."""

    name: Hashable = None
    level: int | None = None

    def __str__(self) -> str:
        return "the index" if self.name is None else repr(self.name)

    def at_level(self, level: int, name: Hashable) -> "Place":
        return replace(self, name=name, level=level)

    def drop_missing(self) -> str:
        labels = "" if self.level is None else f".get_level_values({self.level})"
        return f"data = data[data.index{labels}.notna()]"

    def parse(self, options: Options) -> str:
        """Convert the labels to dates where they are."""
        if self.level is None:
            return f"data = data.set_axis({_to_datetime('data.index', options)})"
        dates = _to_datetime(f"data.index.levels[{self.level}]", options)
        return f"data = data.set_axis(data.index.set_levels({dates}, level={self.level}))"

    def promote(self, options: Options, *, are_dates: bool) -> str:
        """Make the labels order the rows."""
        return "data = data.sort_index()" if options is None else self.parse(options)

    def average_repeats(self) -> str:
        levels = "0" if self.level is None else "list(range(data.index.nlevels))"
        return f"data = data.groupby(level={levels}).mean(numeric_only=True)"

    def fill_gaps(self, frequency: str | range, *, is_text: bool) -> str | None:
        if self.level is not None:
            return None
        if isinstance(frequency, range):
            return f"data = data.reindex({frequency})"
        dated = f"data.set_axis({_to_datetime('data.index', {'format': 'ISO8601'})})"
        return f"data = {dated if is_text else 'data'}.sort_index().asfreq({frequency!r})"

    def split(self, levels: list[Hashable], *, are_named: bool) -> str:
        return f"data.snbs.groupby({'' if are_named else 'level='}{levels})"

    def unstack(self, levels: list[Hashable]) -> str:
        """Keep this level only."""
        return f"data = data.droplevel({levels})"

    def flatten(self, levels: list[Hashable]) -> str:
        """Sort by all levels, and drop them."""
        return "data = data.sort_index().reset_index(drop=True)"


@dataclass(frozen=True)
class Column(Place):
    """A column of a DataFrame."""

    def drop_missing(self) -> str:
        return f"df = df.dropna(subset=[{self.name!r}])"

    def parse(self, options: Options) -> str:
        return f"df[{self.name!r}] = {_to_datetime(f'df[{self.name!r}]', options)}"

    def promote(self, options: Options, *, are_dates: bool) -> str:
        if options is None and not are_dates:
            return f"df = df.set_index({self.name!r})"
        return f"df = df.set_index({_to_datetime(f'df[{self.name!r}]', options)})"

    def average_repeats(self) -> str:
        return f"df = df.groupby({self.name!r}, as_index=False).mean(numeric_only=True)"

    def fill_gaps(self, frequency: str | range, *, is_text: bool) -> str | None:
        if is_text or isinstance(frequency, range):
            return None
        return f"df = df.set_index({self.name!r}).sort_index().asfreq({frequency!r}).reset_index()"


@dataclass(frozen=True)
class Variable(Place):
    """A coordinate or data variable along the dimension `dim` of an xarray object."""

    dim: Hashable = None

    def drop_missing(self) -> str:
        return f"data = data.isel({{{self.dim!r}: data[{self.name!r}].notnull().values}})"

    def parse(self, options: Options) -> str:
        dates = _to_datetime(f"data[{self.name!r}].values", options)
        start = "data" if self.level is None else f"data.reset_index({self.dim!r})"
        return f"data = {start}.assign_coords({{{self.name!r}: ({self.dim!r}, {dates}.values)}})"

    def promote(self, options: Options, *, are_dates: bool) -> str:
        start = "data = data" if options is None else self.parse(options)
        if self.name == self.dim:
            return start + f".sortby({self.name!r})" * (options is None)
        return f"{start}.swap_dims({{{self.dim!r}: {self.name!r}}})"

    def average_repeats(self) -> str:
        return f"data = data.groupby({self.name!r}).mean()"

    def fill_gaps(self, frequency: str | range, *, is_text: bool) -> str | None:
        if is_text or self.name != self.dim:
            return None
        if isinstance(frequency, range):
            return f"data = data.reindex({{{self.dim!r}: {frequency}}})"
        bins = f"{{{self.dim!r}: {frequency!r}}}, origin='start'"
        return f"data = data.sortby({self.dim!r}).resample({bins}).asfreq()"

    def unstack(self, levels: list[Hashable]) -> str:
        return f"data = data.reset_index({self.dim!r}).swap_dims({{{self.dim!r}: {self.name!r}}})"

    def flatten(self, levels: list[Hashable]) -> str:
        return f"data = data.sortby({levels}).reset_index({self.dim!r}, drop=True)"


def _to_datetime(labels: str, options: Options) -> str:
    given = "".join(f", {name}={value!r}" for name, value in (options or {}).items())
    return f"pd.to_datetime({labels}{given})"


INDEX = Place()
