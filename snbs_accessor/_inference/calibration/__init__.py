"""The calibrated rule for the mean: summaries of a series in, the law of its pivot out."""

from ..._types import Floats
from .features import summarize
from .law import CalibratedLaw
from .network import fitted_network

__all__ = ["CalibratedLaw", "calibrated_law", "fitted_network"]


def calibrated_law(values: Floats, estimate: Floats, scale: Floats) -> CalibratedLaw:
    """The law of (mean - true mean) / scale for each row, given its mean and recursive scale."""
    return CalibratedLaw(*fitted_network().predict(summarize(values, estimate, scale)))
