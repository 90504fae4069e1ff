"""The simulated processes against their theory."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special, stats

from snbs_accessor import simulate as sim

FGN = sim.FractionalGaussianNoise
UNCORRELATED = [
    "normal",
    "t6",
    "lognormal",
    "product",
    "heteroscedastic",
    "non-martingale",
    "garch",
    "bilinear",
]
# A latent variance other than 1 shows up formulas that assume it.
LATENT = sim.ARFIMA(0.2, ar=-0.3)
WITH_AUTOCOVARIANCES = [
    FGN(0.25),
    FGN(0.9),
    sim.ARFIMA(-0.3),
    sim.ARFIMA(0.3, ar=0.5),
    sim.ARFIMA(0.45, df=8),
    sim.ARFIMA(0.2, ar=-0.5, df=8),
    sim.PowerLawLinear(0.25, terms=300),
    sim.PowerLawLinear(0.4, terms=300, log_offset=1),
    sim.ARMA(ar=[0.5, -0.3], ma=[2], noise=sim.StudentT(9)),
    sim.ARMA(ar=[0.4], noise=sim.shao_model("bilinear")),
    sim.GARCH(c=0.1, a=0.2, b=0.6),
    sim.Squared(LATENT),
    sim.LogNormal(LATENT),
    sim.PoissonCounts(LATENT, rate=0.3),
    sim.Durations(LATENT, alpha=10),
    sim.ParetoVolatility(LATENT, alpha=6),
    *(sim.shao_model(f"M{number}") for number in range(1, 10)),
    *(sim.shao_model(name) for name in UNCORRELATED),
]
ALL = [
    *WITH_AUTOCOVARIANCES,
    sim.ThresholdAR(0.5),
    sim.StudentMarginal(LATENT, df=3),
    sim.StableVolatility(LATENT, alpha=1.9),
]


def assert_averages_to(draws, expected):
    """Independent draws, one a row, average to `expected` within 4.5 standard errors."""
    error = draws.std(axis=0) / math.sqrt(len(draws))
    assert np.all(np.abs(draws.mean(axis=0) - expected) < 4.5 * error)


@pytest.mark.parametrize("process", ALL, ids=repr)
def test_samples_are_seeded_and_shaped(process):
    series = process.sample(7, (2, 3), rng=1)
    assert (series.shape, series.dtype) == ((2, 3, 7), np.float64)
    assert process.sample(1, rng=1).shape == (1,)
    assert_array_equal(series.reshape(6, 7), process.sample(7, 6, rng=np.random.default_rng(1)))
    assert not np.array_equal(series, process.sample(7, (2, 3), rng=2))


@pytest.mark.parametrize("process", ALL, ids=repr)
def test_mean_holds_from_the_first_value(process):
    series = process.sample(12, 4000, rng=2)
    assert_averages_to(np.c_[series[:, 0], series.mean(axis=1)], process.mean)


@pytest.mark.parametrize("process", WITH_AUTOCOVARIANCES, ids=repr)
def test_samples_have_the_stated_autocovariances(process):
    centred = process.sample(24, 6000, rng=3) - process.mean
    lags = [0, 1, 2, 5, 23]
    products = [(centred[:, lag:] * centred[:, : 24 - lag]).mean(axis=1) for lag in lags]
    assert_averages_to(np.transpose(products), process.autocovariance(lags))


@pytest.mark.parametrize(
    ("d", "autocovariances", "autocorrelations"),
    [
        (0.1, [0.1133, 0.0316, 0.0181, 0.0131, 0.0104], [0.1111, 0.0310, 0.0178, 0.0129, 0.0102]),
        (0.2, [0.2747, 0.1060, 0.0700, 0.0549, 0.0462], [0.2500, 0.0965, 0.0637, 0.0499, 0.0420]),
        (0.3, [0.5642, 0.2999, 0.2274, 0.1933, 0.1723], [0.4286, 0.2278, 0.1727, 0.1469, 0.1309]),
        (0.4, [1.3801, 1.0070, 0.8768, 0.8086, 0.7634], [0.6667, 0.4864, 0.4236, 0.3906, 0.3688]),
    ],
)
def test_table_1_of_mcelroy_and_jach(d, autocovariances, autocorrelations):
    process = sim.ARFIMA(d, df=3.5)
    ours = process.autocovariance([1, 5, 10, 15, 20])
    assert_allclose(ours, autocovariances, atol=6e-5)
    assert_allclose(ours / process.autocovariance(0), autocorrelations, atol=6e-5)


@pytest.mark.parametrize("hurst", [0.1, 0.5, 0.95])
def test_fractional_gaussian_noise_is_self_similar(hurst):
    n = 100_000
    lags = np.arange(1 - n, n)
    variance_of_sum = np.sum((n - np.abs(lags)) * FGN(hurst).autocovariance(lags))
    assert variance_of_sum == pytest.approx(n ** (2 * hurst), rel=1e-6)


@pytest.mark.parametrize("log_offset", [None, 1, math.e])
def test_power_law_weights(log_offset):
    j = np.arange(50)
    weights = (1 + j) ** -0.6 * (1 if log_offset is None else np.log(log_offset + j))
    process = sim.PowerLawLinear(0.4, terms=50, log_offset=log_offset)
    expected = [weights @ weights, weights[3:] @ weights[:-3], 0]
    assert_allclose(process.autocovariance([0, -3, 70]), expected)


def test_student_marginal_maps_quantiles():
    z = LATENT.sample(2000, rng=4) / np.sqrt(LATENT.autocovariance(0))
    expected = stats.t.ppf(special.ndtr(z), 1.5)
    assert_allclose(sim.StudentMarginal(LATENT, df=1.5).sample(2000, rng=4), expected, rtol=1e-6)


@pytest.mark.parametrize("alpha", [1.2, 1.8])
def test_stable_volatility_has_the_stable_laplace_transform(alpha):
    v = LATENT.sample(50_000, rng=5) / np.sqrt(LATENT.autocovariance(0))
    process = sim.StableVolatility(LATENT, alpha=alpha)
    volatility = process.sample(50_000, rng=5) / (np.exp(v) - math.exp(0.5))
    s = np.array([0.1, 1, 4])
    assert_averages_to(np.exp(-np.outer(volatility**2, s)), np.exp(-(s ** (alpha / 2))))

    correlation = LATENT.autocovariance(2) / LATENT.autocovariance(0)
    implied = np.sqrt(process.autocovariance(2) / (math.e * np.expm1(correlation)))
    # With infinite variance the average converges slowly.
    assert volatility.mean() == pytest.approx(implied, rel=0.3 if alpha < 1.5 else 0.03)


def test_threshold_autoregression_follows_its_recursion():
    series = sim.ThresholdAR(0.5).sample(5000, rng=6)
    assert stats.kstest(series[1:] - 0.5 * np.abs(series[:-1]), "norm").pvalue > 0.01


def test_garch_squares_are_correlated_as_in_theory():
    a, b = 0.1, 0.7
    squares = sim.GARCH(c=0.1, a=a, b=b).sample(200, 2000, rng=7) ** 2
    correlation = np.corrcoef(squares[:, 1:].ravel(), squares[:, :-1].ravel())[0, 1]
    assert correlation == pytest.approx(a * (1 - a * b - b**2) / (1 - 2 * a * b - b**2), abs=0.01)


def test_heavy_tails_have_infinite_variance_but_finite_covariances():
    for model in (sim.Durations, sim.StableVolatility, sim.ParetoVolatility):
        variance, covariance = model(FGN(0.75), alpha=1.5).autocovariance([0, 1])
        assert variance == math.inf
        assert 0 < covariance < math.inf


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: FGN(1), ValueError, "hurst"),
        (lambda: sim.ARFIMA(0.5), ValueError, "d must"),
        (lambda: sim.ARFIMA(0.1, df=2), ValueError, "df"),
        (lambda: sim.ARMA(ar=[0.6, 0.4]), ValueError, "not stationary"),
        (lambda: sim.ARMA(ar=0.5), ValueError, r"such as \[0.5\]"),
        (lambda: sim.ARMA(noise=FGN(0.7)), TypeError, "uncorrelated"),
        (lambda: sim.GARCH(c=1, a=0.5, b=0.5), ValueError, "sum below 1"),
        (lambda: sim.Squared(sim.StudentT(3)), TypeError, "Gaussian"),
        (lambda: sim.Durations(FGN(0.7), alpha=1), ValueError, "alpha"),
        (lambda: sim.shao_model("M10"), ValueError, "choose from M1"),
        (lambda: sim.Normal().sample(0), ValueError, "n must"),
        (lambda: sim.Normal().sample(5, 2.5), ValueError, "size must"),
        (lambda: sim.Normal().autocovariance(0.5), TypeError, "integers"),
        (lambda: sim.ThresholdAR(0.5).autocovariance(1), NotImplementedError, "no known"),
        (
            lambda: sim.ARMA(ma=[2], noise=sim.StudentT(1.5)).autocovariance(1),
            NotImplementedError,
            "infinite variance",
        ),
    ],
)
def test_wrong_arguments_are_named(call, error, message):
    with pytest.raises(error, match=message):
        call()
