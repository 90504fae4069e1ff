"""Error bars for seaborn."""

from collections.abc import Callable
from typing import Any

from numpy.typing import ArrayLike

from .._inference.options import Options
from .._inference.questions.ci import interval_question
from .._inference.statistics import StatisticLike
from .arrays import ci
from .base import plain_signature


@plain_signature
def errorbar(
    statistic: StatisticLike = "mean", **options: Any
) -> Callable[[ArrayLike], tuple[float, float]]:
    """A function from values to ``(low, high)``, for seaborn's ``errorbar=``.

    seaborn hands over each bar's values in the order of the table's rows, so sort those by time,
    or index them by it. Give seaborn's ``estimator`` the same statistic.

    Parameters
    ----------
    statistic : optional
        As in ``.snbs.ci``.
    **options
        Those of `snbs.ci`. The default `method` is "auto".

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
    interval_question(statistic, Options(**options))  # so that a mistake shows here

    def bounds(values: ArrayLike) -> tuple[float, float]:
        found = ci(values, statistic, **options)
        return float(found.low), float(found.high)

    return bounds
