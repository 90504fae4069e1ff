"""Whether two series move together."""

from collections.abc import Hashable
from typing import Literal, cast

from .. import _checks as checks
from .._containers import two_series
from .._inference.options import Alternative, BlockSize, NanPolicy, Options, SeasonLike
from .._inference.questions.corr import Correlation
from .base import Calls, Result, Table
from .comparisons import Other


class CorrCall(Calls[Result, Table]):
    def corr(
        self,
        other: Other,
        *,
        lag: int = 0,
        confidence_level: float = 0.95,
        alternative: Alternative = "two-sided",
        method: Literal["snbs"] = "snbs",
        block_size: BlockSize = None,
        season: SeasonLike = None,
        nan_policy: NanPolicy = "omit",
        dim: Hashable | None = None,
    ) -> Result:
        """Is this series related to another?

        The estimate is Pearson's correlation on the times that both have. Its interval allows
        for long memory, which makes unrelated series seem related. A trend or a season that both
        share does so too: remove the one first, and name the other with `season`.

        Parameters
        ----------
        other : Series, DataFrame, DataArray, Dataset or 1-D array
            Columns, variables and cells are matched by name. One series is set against each.
            A plain array is matched by position.
        lag : int, default 0
            In the other's rows. If positive, the other leads, as in ``other.shift(lag)``.
        confidence_level : float, default 0.95
        alternative : {"two-sided", "less", "greater"}
            "greater" asks whether the correlation is positive.
        method : {"snbs"}
        block_size, nan_policy, dim
            As in `ci`. A pair is missing if either value is.
        season : optional
            As in `ci`. The anomalies of both are correlated.

        Returns
        -------
        Series, DataFrame or Dataset
            The fields `estimate`, `low`, `high`, `pvalue` (for no correlation), `n` (pairs used)
            and `block_size`.

        Warns
        -----
        ConstantSeriesWarning
            If a series is constant, or follows exactly from the other.
        SeasonWarning
            If two single series share a season that `season` does not name.
        ShortSeriesWarning, NonFiniteWarning, TimeAxisWarning
            As in `ci`.

        See Also
        --------
        acf : A series' correlation with its own past.
        snbs_accessor.fdr : Which of many p-values to believe.

        References
        ----------
        This is our extension of the block sampling of Bai, Taqqu and Zhang (2016).

        Examples
        --------
        >>> grid.snbs.corr(grid.sum("x"))["estimate"].values.round(1)
        array([0.6, 0.6, 0.6])
        """
        options = Options(
            confidence_level=confidence_level,
            alternative=alternative,
            method=method,
            block_size=block_size,
            season=season,
            nan_policy=nan_policy,
            dim=dim,
        )
        if not checks.is_count(lag):
            raise TypeError(
                f"lag must be a whole number of rows, not {lag!r}. To lag by a duration, pass "
                "other.shift(freq=...)."
            )
        question = Correlation(options)
        question.attrs["lag"] = int(lag)
        return cast("Result", two_series.ask_together(*self._open(dim), other, question, int(lag)))
