"""`regress`: the effect of each covariate, with errors from the noise model."""

import math
from collections.abc import Mapping
from copy import copy
from typing import Self

import numpy as np

from ... import _checks as checks
from ..._types import Floats
from .. import notes
from ..calibrated.design import FEWEST_FREEDOM
from ..calibrated.regression import Regression
from ..options import Options
from ..question import PVALUE, Answer, Axis, Field, N, Question
from ..sample import Sample
from ..spans import Spans
from ..times import Times
from .noise_model import SeasonalTerms, centred_times, model_cost, note_regression, regress_sample
from .trend import Per, resolve_per

_EMPTY_CATEGORY = "If a category has no complete row, first drop the rows with NaN."


class Regress(Question):
    """The covariates are the sample's inputs."""

    fields = (*(Field(name, 1) for name in ("estimate", "low", "high")), PVALUE, N)
    cheaper = "Use fewer covariates"
    axis: Axis

    def __init__(
        self, units: Mapping[str, str], trend: object, per: Per, estimator: object, options: Options
    ) -> None:
        """`units` names the covariates in order, each with its units or ""."""
        self.has_trend, self.per, self.period = checks.flag("trend", trend), per, math.nan
        self.is_gls = checks.choice("estimator", estimator, ("ols", "gls")) == "gls"
        if per is not None and not self.has_trend:
            raise ValueError("per is the span of time for the trend. Pass trend=True, or drop it.")
        own = ["intercept", "trend"][: 1 + self.has_trend]
        if taken := [name for name in own if name in units]:
            raise ValueError(
                f"A covariate is named {taken[0]!r}, as a term of the result is. Rename it, or "
                "leave it out: regress fits the intercept itself, and the trend with trend=True."
            )
        self.options, self.covariates = options, list(units)
        divisors = [""] * len(own) + [unit or "1" for unit in units.values()]
        self.axis = Axis("term", [*own, *units], divisors)
        self.attrs = {
            "method": "calibrated",
            "statistic": "regress",
            "estimator": str(estimator),
            "alternative": options.alternative,
            "confidence_level": options.confidence_level,
            **options.other_attrs(),
        }

    def cost(self, lengths: Floats) -> Floats:
        return model_cost(self.options, lengths) * (1 + self.width / 16) * (3 if self.is_gls else 1)

    def for_windows(self, times: Times, spans: Spans, *, whole: bool) -> Self:
        question, season = copy(self), self.options.cycles
        question.readings = ("elapsed", *(season.readings(times) if season else ()))
        if self.has_trend:
            question.period, label = resolve_per(self.per, times.clock)
            question.axis = self.axis._replace(per=["", label, *self.axis.per[2:]])
            question.attrs = {**self.attrs, "per": label}
        return question

    def answer(self, sample: Sample) -> Answer:
        answer = self.blank(sample.counts)
        if sample.alone and sample.length < (fewest := self._fewest_rows):
            raise ValueError(
                f"There are {sample.length:,} complete rows, and a regression with {self.width} "
                f"terms needs at least {fewest}. Use a longer record or fewer covariates, or fill "
                "the missing values."
            )
        if sample.length < self.width:
            answer.notes[:] = notes.SHORT if sample.length < notes.MIN_VALUES else notes.FEW_ROWS
            return answer
        times = centred_times(sample) / self.period if self.has_trend else None
        columns = [] if times is None else [times]
        columns += [_shared(sample.inputs[name]) for name in self.covariates]
        covariates = np.stack(np.broadcast_arrays(*columns), axis=1)
        season = SeasonalTerms(sample, self.options, times)
        fit = regress_sample(sample, covariates, season, gls=self.is_gls, intercept=True)
        if sample.alone:
            self._refuse_redundant(fit)
        answer.values[:4] = fit.estimate, *fit.error.conclude(fit.estimate, self.options)
        note_regression(self, sample, fit, answer)
        season.annotate(self, answer)
        return answer

    @property
    def _fewest_rows(self) -> int:
        return max(notes.MIN_VALUES, self.width + FEWEST_FREEDOM)

    def _refuse_redundant(self, fit: Regression) -> None:
        names = np.array(self.axis.labels[1:], object)
        if len(constant := names[fit.is_constant[0]]):
            raise ValueError(
                f"{checks.listing(constant)} {'is' if len(constant) == 1 else 'are'} constant on "
                "the complete rows, and cannot be told from the intercept. Leave such a term out."
                f" {_EMPTY_CATEGORY}"
            )
        if len(collinear := names[fit.is_collinear[0]]):
            season = " with the season" * (self.options.cycles is not None)
            remedy = "Leave one out" if len(collinear) > 1 else "Leave it out, or leave out season"
            raise ValueError(
                f"{checks.listing(collinear)} {'is' if len(collinear) == 1 else 'are'} collinear"
                f"{season}: one follows exactly from the rest, so their effects cannot be told "
                f"apart. {remedy}. {_EMPTY_CATEGORY}"
            )


def _shared(series: Floats) -> Floats:
    """One row, if all are the same: the series then share one design."""
    is_same = len(series) > 1 and (series[1] == series[0]).all() and (series == series[0]).all()
    return series[:1] if is_same else series
