"""`region`: Shao's joint confidence ellipsoid for several lags."""

from functools import partial

import numpy as np

from ... import _checks as checks
from ..._types import Floats
from .. import notes
from ..joint import JointFit, check_dimension, fewest_items, fit_autocovariances
from ..options import Options
from ..question import Answer, Axis, Field, Question
from ..sample import Sample, gap_error
from .acf import parse_lags
from .ar import Autoregression


class Ellipsoid(Question):
    """For each lag: its estimate, its scale, and its scale's correlation with every lag's."""

    gaps = "keep"

    def __init__(
        self, statistic: object, lags: object, intercept: object, options: Options
    ) -> None:
        self.name = name = checks.choice("statistic", statistic, ("acf", "acv", "ar"))
        self.lags = chosen = parse_lags(lags, first=0 if name == "acv" else 1)
        check_dimension(len(chosen))
        checks.flag("intercept", intercept)
        if name == "acf" and 0 in chosen:
            raise ValueError("The correlation at lag 0 is always 1. Leave lag 0 out of the region.")
        self._fit = partial(fit_autocovariances, lags=chosen, normalize=name == "acf")
        if name == "ar":
            if chosen != list(range(1, len(chosen) + 1)):
                raise ValueError(f"An AR region takes the model's order, such as 2, not {lags!r}.")
            model = Autoregression(len(chosen), intercept, options)
            self._fit, self.longest, self.too_long = (
                partial(model.fit),
                model.longest,
                model.too_long,
            )
        self.options, self.axis, self.attrs = options, Axis("lag", chosen), {}
        self.fields = tuple(map(Field, ["estimate", "scale", *map(str, chosen)]))

    def cost(self, lengths: Floats) -> Floats:
        return 15.0 * lengths

    def answer(self, sample: Sample) -> Answer:
        answer = self.blank(sample.counts)
        if sample.counts.min() - max(self.lags) < fewest_items(self.width):
            answer.notes[:] = notes.SHORT
            return answer
        if missing := sample.length - sample.counts.min():
            raise gap_error("A joint region", missing)
        fit = self._fit(sample.values)
        answer["estimate", "scale"] = fit.estimate, fit.scale
        answer[_lag_names(answer)] = fit.correlation.transpose(2, 0, 1)
        answer.notes[~np.isfinite(fit.distance(0.0))] = notes.UNDEFINED
        answer.notes[sample.constant] = notes.CONSTANT
        return answer


def joint_fit(answer: Answer) -> JointFit:
    correlation = answer[_lag_names(answer)].transpose(1, 2, 0)
    return JointFit(answer["estimate"], answer["scale"], correlation)


def _lag_names(answer: Answer) -> tuple[str, ...]:
    return tuple(filter(str.isdigit, answer.names))
