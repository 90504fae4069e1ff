"""Seasons: what `season` names or finds, and the fit that takes it out of a series.

periods     what `season` names, and its phases on a time axis
search      what "auto" finds, from the peaks that `spectrum` tests
removal     `Cycles`, the way in: sorts a batch into series that can be fitted together
fit         the fit itself, from `harmonics`, the slot means of `folding`, and `weights`
projection  the same terms, partialled out of further series
"""

from .fit import USUAL_HARMONICS, SeasonFit
from .periods import Season
from .projection import SeasonProjection
from .removal import Cycles, remove_season
from .search import find_season, may_have_season

__all__ = [
    "USUAL_HARMONICS",
    "Cycles",
    "Season",
    "SeasonFit",
    "SeasonProjection",
    "find_season",
    "may_have_season",
    "remove_season",
]
