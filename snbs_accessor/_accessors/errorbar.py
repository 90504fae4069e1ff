"""Error bars for seaborn."""

from collections.abc import Callable
from inspect import signature
from typing import Any

from numpy.typing import ArrayLike

from .. import _checks as checks
from .._inference.options import Options
from .._inference.questions.ci import interval_question
from .._inference.statistics import StatisticLike
from .._quiet import ignoring
from .._warnings import SNBSWarning
from .arrays import ci
from .base import plain_signature

_OF_THE_DATA = "data", "statistic", "axis", "weights"


@plain_signature
def errorbar(
    statistic: StatisticLike = "mean", **options: Any
) -> Callable[[ArrayLike], tuple[float, float]]:
    """A function from values to ``(low, high)``, for seaborn's ``errorbar=``.

    seaborn hands over each bar's values in the order of the table's rows, so sort those by time,
    or index them by it. Give seaborn's ``estimator`` the same statistic. With a season the bounds
    are for whole cycles, and are stretched to the bar if part of a cycle has put it outside them.

    Parameters
    ----------
    statistic : optional
        As in ``.snbs.ci``.
    **options
        Those of `snbs.ci`, but for `axis` and `weights`. The default `method` is "auto".

    Returns
    -------
    callable

    See Also
    --------
    ci : The interval itself.

    Examples
    --------
    >>> bounds = snbs.errorbar("median")
    >>> low, high = bounds(nile)
    >>> low < float(nile.median()) < high
    True
    """
    options = {"method": "auto", **options}
    known = [name for name in signature(ci).parameters if name not in _OF_THE_DATA]
    for name in options:  # so that a mistake shows here, and not within seaborn
        checks.choice("An option of errorbar", name, known)
    interval_question(statistic, Options(**options))

    def bounds(values: ArrayLike) -> tuple[float, float]:
        found = ci(values, statistic, **options)
        with ignoring(SNBSWarning):  # they have just been given
            plain = ci(values, statistic, method="shao", season=False).estimate
        return float(min(found.low, plain)), float(max(found.high, plain))

    return bounds
