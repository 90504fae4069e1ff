"""Which level of a MultiIndex is time, and whether the others stack several series."""

import numpy as np
import pandas as pd

from .._types import AnyArray, Bools, Ints
from .labels import as_times
from .parsing import has_time_name, interpretations_of
from .places import Place


class Levels:
    """The levels over the rows in `members`, of which `continues` marks those within a series."""

    def __init__(self, index: pd.MultiIndex, members: Ints | None, continues: Bools) -> None:
        self.index, self.continues = index, continues
        codes = (np.asarray(level) for level in index.codes)
        self.codes: list[AnyArray] = [c if members is None else c[members] for c in codes]
        self.changing = [
            level
            for level, codes in enumerate(self.codes)
            if ((codes[1:] != codes[:-1]) & continues).any()
        ]

    def time(self) -> int:
        levels = range(self.index.nlevels)
        timed = [level for level in levels if as_times(self.index.levels[level]) is not None]
        if timed:
            return ([level for level in timed if level in self.changing] or timed)[-1]
        return max(self.changing or levels, key=self._likeness)

    def refuse_stacking(self, time: int, place: Place) -> None:
        others = [level for level in self.changing if level != time]
        if others and time in self.changing and self._looks_like_time(time):
            others = [level for level in others if self._repeats(level)]  # the rest number the rows
        if not others:
            return
        given = list(self.index.names)
        names = [given[i] if given[i] and given.count(given[i]) == 1 else i for i in others]
        if self._repeats(time):
            one_series = "If the levels together are the time, such as year and month, use "
            one_series += f"`{place.flatten(list(self.index.names))}`"
        else:
            one_series = f"If they are one series, use `{place.unstack(names)}`"
        split = place.split(names, are_named=all(isinstance(name, str) for name in names))
        raise ValueError(
            f"The MultiIndex stacks several series (levels {names} change along with time), and "
            f"they cannot be read as one. Use `{split}` or add those levels to your keys, or "
            f"select one series. {one_series}."
        )

    def _looks_like_time(self, level: int) -> bool:
        labels = self.index.levels[level]
        return has_time_name(labels.name) or bool(interpretations_of(labels))

    def _likeness(self, level: int) -> tuple[bool, bool, int, int]:
        labels = self.index.levels[level]
        return self._looks_like_time(level), labels.dtype.kind in "iuf", len(labels), level

    def _repeats(self, level: int) -> bool:
        """Whether some series has one of the level's labels twice."""
        series = np.r_[0, np.cumsum(~self.continues)]
        return not pd.Index(
            series * (len(self.index.levels[level]) + 1) + self.codes[level]
        ).is_unique
