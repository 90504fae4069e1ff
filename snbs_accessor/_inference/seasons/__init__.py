"""Seasons: what `season` names or finds, and the fit that takes it out of a series."""

from .advice import suggest
from .fitting import SeasonFit
from .periods import Season
from .removal import Cycles, remove_season

__all__ = ["Cycles", "Season", "SeasonFit", "remove_season", "suggest"]
