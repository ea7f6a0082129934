import numpy as np
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy import optimize, stats

from popinfer import DataError
from popinfer.core.intervals import delta_method, profile_interval, profile_range
from popinfer.core.likelihood import Parameter, maximize


def failed(maximum):
    return [check.name for check in maximum.checks() if not check.passed]


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_normal_sample_in_any_units(unit):
    x = np.random.default_rng(0).normal(5, 2, 40) * unit

    def loglik(values):
        return stats.norm.logpdf(x, *values).sum()

    parameters = [Parameter("mean", 0, scale=unit), Parameter("sd", unit, lower=0, scale=unit)]
    best = maximize(loglik, parameters)
    assert failed(best) == []
    assert best.values == approx([x.mean(), x.std()], rel=1e-6)
    assert best.se == approx(x.std() / np.sqrt([40, 80]), rel=1e-3)
    reach = x.std() * np.sqrt(np.expm1(stats.chi2.ppf(0.95, 1) / 40))
    exact = approx((x.mean() - reach, x.mean() + reach), rel=1e-5)
    assert profile_interval(loglik, best, "mean") == exact
    assert profile_range(loglik, best, lambda values: values[0]) == exact
    variance, se = delta_method(lambda values: values[1] ** 2, best)
    assert se == approx(variance * np.sqrt(2 / 40), rel=1e-3)


def test_poisson_regression_matches_statsmodels():
    rng = np.random.default_rng(1)
    design = sm.add_constant(rng.normal(size=(200, 2)))
    counts = rng.poisson(np.exp(design @ [1, 0.5, -0.3]))
    peer = sm.Poisson(counts, design).fit(disp=False)
    for gradient in (None, peer.model.score):
        best = maximize(
            peer.model.loglike, [Parameter(name, 0) for name in "abc"], gradient=gradient
        )
        np.testing.assert_allclose(best.values, peer.params, atol=1e-6)
        np.testing.assert_allclose(best.covariance, peer.cov_params(), atol=1e-6)


def test_an_estimate_on_a_bound_is_flagged_and_has_a_one_sided_interval():
    def no_successes(values):
        return 20 * np.log1p(-values[0])

    best = maximize(no_successes, [Parameter("p", 0.5, 0, 1, 0.1)])
    assert failed(best) == ["estimates on a bound"] and np.isnan(best.se[0])
    upper = optimize.brentq(lambda p: no_successes([p]) + stats.chi2.ppf(0.95, 1) / 2, 0, 0.5)
    assert profile_interval(no_successes, best, "p") == approx((0, upper))


def test_a_ridge_is_flagged_and_has_no_limits():
    def ridge(values):
        return -((values.sum() - 1) ** 2)

    best = maximize(ridge, [Parameter("a", 0), Parameter("b", 0)])
    assert failed(best) == ["identifiability"] and np.isnan(best.se).all()
    assert profile_interval(ridge, best, "a") == (-np.inf, np.inf)


def test_a_second_peak_is_found_and_lies_inside_the_interval():
    def two_peaks(values):
        return np.logaddexp(-20 * (values[0] - 1) ** 2 - 1, -20 * (values[0] + 1) ** 2)

    first, second = (maximize(two_peaks, [Parameter("x", 1)], seed=2) for _ in range(2))
    assert first.values == second.values == approx(-1, abs=1e-5)
    assert failed(first) == ["gap to a second peak"]
    assert profile_interval(two_peaks, first, "x")[1] > 1


def test_a_search_that_stops_short_is_flagged():
    def wrong_gradient(values):
        return 1 - values

    best = maximize(lambda v: -float(v[0] ** 2), [Parameter("x", 0)], gradient=wrong_gradient)
    assert "convergence" in failed(best)


def test_impossible_data():
    with pytest.raises(DataError, match="zero probability"):
        maximize(lambda values: -np.inf, [Parameter("x", 0)])
