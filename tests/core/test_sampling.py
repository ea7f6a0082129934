import numpy as np
import pytest
from scipy import stats

from popinfer.core import sampling
from popinfer.core.posterior import Posterior
from popinfer.core.sampling import Sampler, sample, to_arviz

QUIET = Sampler(progress=False)


def normal_means(data):
    import pymc as pm

    mean = pm.Normal("mean", data["prior_mean"], 2, shape=2)
    pm.Normal("y", mean, 1, observed=data["y"])


def fit(y, prior_mean=0.0, sampler=QUIET, **options):
    data = {"y": np.array(y, float), "prior_mean": prior_mean, "unused": 1.0}
    return Posterior.of(sample(normal_means, data, sampler, **options))


@pytest.mark.parametrize("low_rank", [False, True])
def test_conjugate_posterior(low_rank):
    posterior = fit([1, 6], prior_mean=2.0, low_rank=low_rank)
    exact = stats.norm((np.array([1, 6]) + 2 / 4) / 1.25, np.sqrt(0.8))
    table = posterior.summary(["mean"])
    np.testing.assert_allclose(table["estimate"], exact.median(), atol=0.08)
    np.testing.assert_allclose(table["upper"], exact.ppf(0.975), atol=0.15)
    assert all(check.passed for check in posterior.checks())


def test_a_refit_compiles_nothing_and_remembers_nothing():
    first = fit([1, 6])
    before = sampling.compilations
    assert fit([50, 60], prior_mean=55.0)["mean"].mean() == pytest.approx(55, abs=0.1)
    np.testing.assert_array_equal(fit([1, 6])["mean"], first["mean"])
    assert sampling.compilations == before
    other = fit([1, 6], sampler=Sampler(seed=5, progress=False))
    assert not np.array_equal(other["mean"], first["mean"])


def test_labels_reach_the_summary_and_arviz():
    posterior = fit([1, 6])
    named = posterior.extended(
        {"total": posterior["mean"].sum(axis=1)},
        dims={"mean": ["site"]},
        coords={"site": ["north", "south"]},
    )
    assert list(named.summary(["mean", "total"]).index) == ["mean[north]", "mean[south]", "total"]
    trace = to_arviz(named.variables, named.stats, named.dims, named.coords)
    assert float(trace.posterior["mean"].sel(site="south").mean()) == pytest.approx(4.8, abs=0.1)


def test_each_check_can_fail():
    walk = np.random.default_rng(0).normal(size=(4, 300)).cumsum(axis=1)
    posterior = Posterior(variables={"x": walk}, stats={"diverging": walk > 10}, seed=0)
    assert [check.passed for check in posterior.checks()] == [False, False, False]


@pytest.mark.parametrize("option", [{"chains": 1}, {"draws": 2.5}, {"target_accept": 1}])
def test_bad_options(option):
    with pytest.raises(ValueError, match=next(iter(option))):
        Sampler(**option)
