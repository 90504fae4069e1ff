"""The studentized moving-block bootstrap: scheme 3 in section 4.3 of Shao (2010)."""

from dataclasses import dataclass, replace

import numpy as np

from ... import _checks as checks
from ... import _threads as threads
from ..._types import Floats, Ints
from ..batches import BATCH_VALUES
from ..statistics import Statistic
from ..statistics.fit import Fit, Pivots, block_count, studentize
from .base import BlockMethod
from .block_size import BlockRule


@dataclass(frozen=True)
class Bootstrap:
    """Options of the studentized moving-block bootstrap, as a `method`.

    It recomputes the self-normalized pivot on resamples. Like ``"shao"``, it assumes short memory.

    Parameters
    ----------
    n_resamples : int, default 999
    rng : int, numpy.random.Generator or None
        Anything `numpy.random.default_rng` takes. With a seed, a window's result equals that
        of its slice alone.

    Examples
    --------
    >>> method = snbs.Bootstrap(n_resamples=199, rng=0)
    >>> nile.snbs.ci(method=method).equals(nile.snbs.ci(method=method))
    True
    """

    n_resamples: int = 999
    rng: "int | np.random.Generator | np.random.SeedSequence | None" = None

    def __post_init__(self) -> None:
        checks.count("n_resamples", self.n_resamples, 1)
        try:
            np.random.default_rng(self.rng)
        except (TypeError, ValueError) as error:
            raise type(error)(
                f"rng must be a seed of at least 0 or a numpy Generator, not {self.rng!r}."
            ) from None


class BootstrapMethod(BlockMethod):
    name = "bootstrap"
    has_cheap_blocks = True
    has_block_pivots = False
    cheaper = "Lower n_resamples, or use method='snbs'"

    def __init__(self, options: Bootstrap = Bootstrap()) -> None:
        if options.rng is None:  # a seed of our own, so that attrs can tell how to repeat the draws
            options = replace(options, rng=int(np.random.default_rng().integers(1 << 63)))
        self.options = options
        self.resamples = int(options.n_resamples)
        # One seed a call: the draws then depend on neither threads, chunks nor other windows.
        self.seed = int(np.random.default_rng(options.rng).integers(1 << 63))

    def fit(self, statistic: Statistic, values: Floats) -> Fit:
        whole = statistic.fit(values)
        n = values.shape[1]
        batch = max(BATCH_VALUES // (n * (1 if statistic.is_thread_safe else 100)), 1)

        def pivots(rows: Ints, size: int, step: int) -> Pivots:
            moments = np.empty((2, len(rows), self.resamples))

            def work(first: int) -> None:
                draws = min(batch, self.resamples - first)
                rng = np.random.default_rng([self.seed, first])
                starts = step * rng.integers(
                    block_count(n, size, step), size=(draws, -(-n // size))
                )
                positions = (starts[..., None] + np.arange(size)).reshape(draws, -1)[:, :n]
                for index, row in enumerate(rows):
                    fit = statistic.fit(values[row].take(positions))
                    moments[:, index, first : first + draws] = fit.estimate, fit.scale

            pieces = range(0, self.resamples, batch)
            threads.run_all(work, pieces, threaded=statistic.is_thread_safe)
            return studentize(moments[0], moments[1], whole.estimate[rows], whole.scale[rows])

        return Fit(values, whole.estimate, whole.scale, pivots)

    def cost(self, statistic: Statistic, lengths: Floats, rule: BlockRule) -> Floats:
        return statistic.cost_per_value * self.resamples * rule.values_visited(lengths)
