"""Where the times are in the user's object, and so the code that messages can suggest.

Messages set such code in backticks. The tests run it, on an object named `data` or `df`.
"""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

ParseArguments = dict[str, Any] | None
"""The arguments with which `pd.to_datetime` reads some labels."""
DURATIONS: dict[str, Any] = {"as": "timedeltas"}


@dataclass(frozen=True)
class Place:
    """The index of a pandas object, or one of its levels."""

    name: Hashable = None
    level: int | None = None

    def __str__(self) -> str:
        return "the index" if self.name is None else repr(self.name)

    def at_level(self, level: int, name: Hashable) -> "Place":
        return replace(self, name=name, level=level)

    def drop_missing(self, blanks: list[str]) -> str:
        """`blanks` are the texts, if any, that stand for missing times."""
        labels = "data.index" + f".get_level_values({self.level})" * (self.level is not None)
        return f"data = data[{f'~{labels}.isin({blanks})' if blanks else f'{labels}.notna()'}]"

    def parse(self, options: ParseArguments) -> str:
        """Convert the labels to dates where they are."""
        if self.level is None:
            return f"data = data.set_axis({_to_datetime('data.index', options)})"
        dates = _to_datetime(f"data.index.levels[{self.level}]", options)
        return f"data = data.set_axis(data.index.set_levels({dates}, level={self.level}))"

    def promote(self, options: ParseArguments, *, are_dates: bool) -> str:
        """Make the labels order the rows."""
        return self.sort() if options is None else self.parse(options)

    def sort(self) -> str:
        level = "" if self.level is None else f"level={self.level}, sort_remaining=False, "
        return f"data = data.sort_index({level}kind='stable')"

    def decode(self) -> str | None:
        """Convert numbers whose attrs say what times they are."""
        return None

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

    def drop_missing(self, blanks: list[str]) -> str:
        if blanks:
            return f"df = df[~df[{self.name!r}].isin({blanks})]"
        return f"df = df.dropna(subset=[{self.name!r}])"

    def parse(self, options: ParseArguments) -> str:
        return f"df[{self.name!r}] = {_to_datetime(f'df[{self.name!r}]', options)}"

    def promote(self, options: ParseArguments, *, are_dates: bool) -> str:
        if options is None and not are_dates:
            return f"df = df.set_index({self.name!r})"
        return f"df = df.set_index({_to_datetime(f'df[{self.name!r}]', options)})"

    def sort(self) -> str:
        return f"df = df.sort_values({self.name!r}, kind='stable', ignore_index=True)"

    def average_repeats(self) -> str:
        return f"df = df.groupby({self.name!r}, as_index=False).mean(numeric_only=True)"

    def fill_gaps(self, frequency: str | range, *, is_text: bool) -> str | None:
        if is_text or isinstance(frequency, range):
            return None
        return f"df = df.set_index({self.name!r}).sort_index().asfreq({frequency!r}).reset_index()"


@dataclass(frozen=True)
class DateAndClock(Column):
    """A column of dates, and one with the time of day."""

    clock: Hashable = None

    def __str__(self) -> str:
        return f"{self.name!r} and {self.clock!r}"

    def promote(self, options: ParseArguments, *, are_dates: bool) -> str:
        text = f"df[{self.name!r}].astype(str) + ' ' + df[{self.clock!r}].astype(str)"
        return f"df = df.set_index({_to_datetime(text, options)})"

    def sort(self) -> str:
        return f"df = df.sort_values({[self.name, self.clock]}, kind='stable', ignore_index=True)"

    def average_repeats(self) -> str:
        return f"df = df.groupby({[self.name, self.clock]}, as_index=False).mean(numeric_only=True)"


@dataclass(frozen=True)
class Variable(Place):
    """A coordinate or data variable along the dimension `dim` of an xarray object."""

    dim: Hashable = None
    is_data: bool = False
    is_encoded: bool = False
    """Whether it has units such as "days since 2000-01-01"."""

    def drop_missing(self, blanks: list[str]) -> str:
        labels = f"data[{self.name!r}]"
        kept = f"~{labels}.isin({blanks})" if blanks else f"{labels}.notnull()"
        return f"data = data.isel({{{self.dim!r}: {kept}.values}})"

    def parse(self, options: ParseArguments) -> str:
        dates = _to_datetime(f"data[{self.name!r}].values", options)
        dates += ".tz_localize(None)" * ("utc" in (options or ()))
        start = "data" if self.level is None else f"data.reset_index({self.dim!r})"
        return f"data = {start}.assign_coords({{{self.name!r}: ({self.dim!r}, {dates})}})"

    def promote(self, options: ParseArguments, *, are_dates: bool) -> str:
        if self.name == self.dim or self.level is not None:
            return self.sort() if options is None else self.parse(options)
        start = "data = data" if options is None else self.parse(options)
        return f"{start}.swap_dims({{{self.dim!r}: {self.name!r}}})"

    def sort(self) -> str:
        return f"data = data.sortby({self.name!r})"

    def decode(self) -> str | None:
        times = f"xr.decode_cf(data.coords.to_dataset())[{self.name!r}].variable"
        code = f"data = data.assign_coords({{{self.name!r}: {times}}})"
        return ("data = xr.decode_cf(data)" if self.is_data else code) if self.is_encoded else None

    def average_repeats(self) -> str:
        start = f"data.set_coords({self.name!r})" if self.is_data else "data"
        return f"data = {start}.groupby({self.name!r}).mean()"

    def fill_gaps(self, frequency: str | range, *, is_text: bool) -> str | None:
        if is_text or self.name != self.dim:
            return None
        ends = ", ".join(f"data[{self.dim!r}].values.{end}()" for end in ("min", "max"))
        dates = f"pd.date_range({ends}, freq={frequency!r})"
        labels = frequency if isinstance(frequency, range) else dates
        return f"data = data.reindex({{{self.dim!r}: {labels}}})"

    def unstack(self, levels: list[Hashable]) -> str:
        return f"data = data.reset_index({levels}, drop=True)"

    def flatten(self, levels: list[Hashable]) -> str:
        return f"data = data.sortby({levels}).reset_index({self.dim!r}, drop=True)"


def _to_datetime(labels: str, options: ParseArguments) -> str:
    if options is DURATIONS:
        return f"pd.to_timedelta({labels})"
    given = "".join(f", {name}={value!r}" for name, value in (options or {}).items())
    return f"pd.to_datetime({labels}{given})"


INDEX = Place()
