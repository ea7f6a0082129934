"""The Bayesian models against quadrature and known truth."""

import numpy as np
import pytest
from scipy import stats

from popinfer import foi
from popinfer.core import sampling
from support import status

QUIET = {"progress": False}
TEST = {"sensitivity": (90, 100), "specificity": (195, 200)}


def within(table, truth):
    """Whether each true value lies within three posterior standard deviations."""
    return (abs(table["estimate"] - truth) < 3 * table["se"]).all()


def test_the_constant_posterior_against_quadrature():
    table = foi.simulate(0.1, ages=[2, 5, 10], tested=6)
    fit = foi.fit_bayes(table, priors={"lambda": (0.045, 0.75)}, sensitivity=0.9, **QUIET)
    log_rate = np.linspace(-8, 2, 4001)
    share = 0.9 * -np.expm1(-np.outer(np.exp(log_rate), table["age"]))
    density = stats.binom.pmf(table["positive"], 6, share).prod(axis=1)
    density *= stats.norm.pdf(log_rate, np.log(0.045), 0.75)
    exact = np.exp(np.interp([0.5, 0.025, 0.975], density.cumsum() / density.sum(), log_rate))
    np.testing.assert_allclose(
        fit.summary().loc["lambda", ["estimate", "lower", "upper"]], exact, rtol=0.08
    )
    assert {"R-hat", "effective draws", "divergences"} <= set(fit.diagnostics().index)
    assert fit.priors.loc["lambda", "upper"] == pytest.approx(0.045 * np.exp(1.96 * 0.75), 1e-3)
    assert status(fit, "share of the prior's spread left") == "warn"


def test_other_surveys_and_priors_compile_nothing():
    first = foi.fit_bayes(foi.simulate(0.1), **QUIET)
    before = sampling.compilations
    other = foi.fit_bayes(
        foi.simulate(0.02, age_bands=[1, 5, 20], onset=0.5),
        onset=0.5,
        priors={"lambda": (0.07, 2)},
        **QUIET,
    )
    assert sampling.compilations == before
    assert within(other.predict(10), 0.02) and first.warnings == ()
    assert foi.fit_bayes(foi.simulate(0.1), **QUIET).summary().equals(first.summary())


@pytest.mark.slow
def test_age_and_time_with_waning_and_an_uncertain_test():
    known = {"seroreversion": 0.01, "sensitivity": 0.9, "specificity": 0.975}
    design = {"ages": range(1, 60, 2), "tested": 300, **known}
    asked = {"seroreversion": "estimate", **TEST, **QUIET}
    rates = {"lambda[0-10]": 0.1, "lambda[10-25]": 0.04, "lambda[25-60]": 0.02}
    table = foi.simulate(rates, model="piecewise", breaks=[0, 10, 25, 60], **design)
    by_age = foi.fit_bayes(table, model="age", breaks=[0, 10, 25, 60], **asked)
    assert within(by_age.summary().loc[list(rates)], list(rates.values()))
    assert by_age.trace.posterior["lambda"].sel(age_group="10-25").shape == (4, 1000)

    rates = {"lambda[before 1980]": 0.1, "lambda[1980-2000]": 0.04, "lambda[from 2000]": 0.01}
    table = foi.simulate(rates, time=[1980, 2000], survey_years=[1995, 2015], **design)
    by_time = foi.fit_bayes(table, model="time", breaks=[1980, 2000], draws=4000, **asked)
    assert within(by_time.predict(10, year=[1970, 1990, 2010]), list(rates.values()))
    assert within(
        by_time.summary().loc[["rho", "sensitivity", "specificity"]], list(known.values())
    )
    assert status(by_time, "lack of fit") == status(by_time, "R-hat") == "pass"
    assert by_time.plot()[1].get_xlabel() == "Year"


@pytest.mark.slow
def test_the_default_age_model_follows_a_smooth_force():
    table = foi.simulate(
        {"alpha": 0.07, "beta": 0.2, "gamma": 0.04}, model="farrington", tested=100
    )
    fit = foi.fit_bayes(table, model="age", draws=2000, **QUIET)
    assert within(
        fit.predict([7, 12, 22]), [table.attrs["truth"][f"foi({age})"] for age in (7, 12, 22)]
    )
    assert status(fit, "R-hat") == "pass"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": "time"}, "survey_year"),
        ({"breaks": [0, 10, 50]}, "does not apply"),
        ({"priors": {"rho": (0.01, 0.1)}}, "not in this model"),
        ({"sensitivity": (0.9, 0.99)}, "correct, tested"),
        ({"priors": {"lambda": (0.1, 0)}}, "two positive numbers"),
        ({"model": "age", "breaks": [0, 50, 60]}, "some of the span"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        foi.fit_bayes(foi.simulate(), **options)
