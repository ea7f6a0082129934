"""The priors and their conditionals, against SciPy, numerical integration and NUTS."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import popinfer
from popinfer import DataError, PopinferWarning, priors
from popinfer.priors.distributions import FAMILIES, bounded_sd
from support import status

SCALES = {
    "sd": lambda s: s,
    "variance": np.square,
    "precision": lambda s: s**-2.0,
    "log_sd": np.log,
    "log_variance": lambda s: 2 * np.log(s),
}


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("scale", SCALES)
def test_every_scale_gives_the_same_probabilities(family, scale):
    prior = priors.error_prior(family, lower=0.02, upper=3)
    for end in (0.1, 3):
        x = SCALES[scale](np.geomspace(0.02, end, 4001))
        mass = abs(integrate.simpson(prior.pdf(x, scale=scale), x=x))
        assert mass == pytest.approx(prior.cdf(end), rel=1e-6)
    assert prior.cdf(3) == pytest.approx(1)
    assert not prior.pdf(SCALES[scale](np.array([0.019, 3.1])), scale=scale).any()


def test_the_families_are_the_known_distributions():
    sd = np.array([0.02, 0.3, 4])
    pareto, vague = stats.truncpareto(1, 1000, scale=0.01), stats.gamma(0.001, scale=1000)
    assert priors.error_prior().pdf(sd) == pytest.approx(pareto.pdf(sd))
    assert priors.error_prior("jeffreys").pdf(sd) == pytest.approx(
        stats.loguniform(0.01, 10).pdf(sd)
    )
    truncated = vague.pdf(sd**-2) / (vague.cdf(1e4) - vague.cdf(0.01))
    assert priors.error_prior("vague").pdf(sd**-2, scale="precision") == pytest.approx(truncated)
    q = priors.catchability_prior(lower=0.001, upper=5)
    assert q.pdf(sd) == pytest.approx(stats.loguniform(0.001, 5).pdf(sd))
    assert q.pdf(np.log(sd), scale="log_q") == pytest.approx(1 / np.log(5000))


@pytest.mark.parametrize("family", FAMILIES)
def test_draws_quantiles_and_the_unbounded_form_follow_the_density(family):
    prior, shares = priors.error_prior(family), np.array([0.01, 0.5, 0.99])
    assert prior.cdf(prior.quantile(shares)) == pytest.approx(shares)
    assert stats.kstest(prior.sample(2000), prior.cdf).pvalue > 0.001
    sd, log_prior = bounded_sd(np.linspace(-25, 25, 20001), prior.settings)
    mass = integrate.cumulative_trapezoid(np.exp(log_prior), initial=0)
    assert mass / mass[-1] == pytest.approx(prior.cdf(sd), abs=1e-5)


@pytest.mark.parametrize(
    "bounds", [{"lower": 0}, {"lower": None}, {"upper": np.inf}, {"lower": 11}]
)
def test_an_improper_prior_is_refused(bounds):
    with pytest.raises(ValueError, match="improper"):
        priors.error_prior(**bounds)


def residuals(table):
    by_year = np.log(table.set_index("year").drop(columns="age")).groupby("year")
    total, mean = by_year.sum(), by_year.mean()
    return total["index"] - total["available"], mean["catch"] - mean["true_catch"]


def test_the_likelihood_is_equations_2_and_3():
    table = priors.simulate(6, 4)
    r, d = residuals(table)
    expected = stats.norm(4 * np.log(0.002), 0.7).logpdf(r) + stats.norm(-0.045, 0.3).logpdf(d)
    assert priors.log_likelihood(table, psi=0.3, phi=0.7, q=0.002) == pytest.approx(expected.sum())


@pytest.mark.parametrize(("family", "k"), [("reference", 1.5), ("jeffreys", 1)])
def test_the_conditionals_are_the_closed_forms(family, k):
    table, sd = priors.simulate(12, 4, psi=0.8), np.array([0.6, 0.8, 1.1])
    (r, d), found = residuals(table), priors.conditionals(table, phi=0.9, q=0.001, prior=family)
    S = (d**2).sum()
    psi = stats.geninvgauss(1 - k - 6, np.sqrt(12 * S) / 2, scale=2 * np.sqrt(S / 12))
    phi = stats.invgamma(5 + k, scale=((r - 4 * np.log(0.001)) ** 2).sum() / 2)
    for name, exact in {"psi": psi, "phi": phi}.items():
        assert found[name].pdf(sd) == pytest.approx(2 * sd * exact.pdf(sd**2), rel=1e-5)
        assert found[name].cdf(sd) == pytest.approx(exact.cdf(sd**2), abs=1e-5)
    assert found["log_q"].mean() == pytest.approx(r.mean() / 4)
    assert found["log_q"].var() == pytest.approx(0.81 / (16 * 12))


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize(("years", "psi"), [(2, 0.3), (40, 0), (40, 0.012), (40, 5)])
def test_exact_draws_survive_any_truncation(family, years, psi):
    table, bounds = priors.simulate(years, psi=psi), {"psi": (0.01, 2)}
    found = priors.conditionals(table, phi=1, q=0.001, prior=family, priors=bounds)["psi"]
    assert stats.kstest(found.sample(1500), found.cdf).pvalue > 0.001


@pytest.mark.filterwarnings("ignore::popinfer.PopinferWarning")
@pytest.mark.parametrize("family", ["reference", "vague"])
def test_gibbs_matches_numerical_integration_where_the_bounds_bite(family):
    table = priors.simulate(6, psi=0.4)
    bounds = {"psi": (0.25, 2), "phi": (0.7, 4), "q": (0.00095, 0.002)}
    grids = np.ix_(*(np.geomspace(*pair, 241)[1::2] for pair in bounds.values()))
    psi, phi, q = grids
    height = priors.log_likelihood(table, psi=psi, phi=phi, q=q)
    for sd in (psi, phi):
        height = height + priors.error_prior(family).logpdf(np.log(sd), scale="log_sd")
    weight = np.exp(height - height.max())
    draws = priors.gibbs(table, prior=family, priors=bounds).trace.posterior
    for name, grid in zip(bounds, grids, strict=True):
        sampled = np.log(draws[name].values)
        mean = (weight * np.log(grid)).sum() / weight.sum()
        sd = np.sqrt((weight * (np.log(grid) - mean) ** 2).sum() / weight.sum())
        assert sampled.mean() == pytest.approx(mean, abs=0.07 * sd)
        assert sampled.std() == pytest.approx(sd, rel=0.07)


def test_gibbs_matches_nuts_on_the_one_line_priors():
    import nutpie
    import pymc as pm

    table = priors.simulate(10, psi=0.8)
    r, d = residuals(table)
    with pm.Model() as model:
        psi, phi = (priors.error_prior().to_pymc(name) for name in ("psi", "phi"))
        q = priors.catchability_prior().to_pymc("q")
        pm.Normal("d", -(psi**2) / 2, psi, observed=d)
        pm.Normal("r", 5 * np.log(q), phi, observed=r)
    assert stats.kstest(pm.draw(psi, 300, random_seed=0), priors.error_prior().cdf).pvalue > 0.001
    nuts = nutpie.sample(nutpie.compile_pymc_model(model), chains=4, seed=0, progress_bar=False)
    ours = priors.gibbs(table).trace.posterior
    for name in ("psi", "phi", "q"):
        a, b = (np.log(held[name].values) for held in (nuts.posterior, ours))
        quartiles = [np.quantile(x, [0.25, 0.5, 0.75]) for x in (a, b)]
        assert quartiles[0] == pytest.approx(quartiles[1], abs=0.12 * b.std())


def test_exact_catches_pile_up_at_the_bound_and_warn():
    with pytest.warns(PopinferWarning, match="twice its lower bound"):
        fit = priors.gibbs(priors.simulate(psi=0), draws=300)
    assert status(fit, "psi near its lower bound") == "warn"
    assert status(fit, "phi near its lower bound") == "pass"


def test_a_known_sigma_holds_phi_up():
    fit = priors.gibbs(priors.simulate(ages=4), sigma=1.0, draws=500)
    assert 2 <= fit.trace.posterior["phi"].min() < 2.01


def test_row_order_and_units_change_nothing_else_and_the_fit_round_trips(tmp_path):
    table = priors.simulate()
    fit = priors.gibbs(table, draws=500)
    other = table.assign(index=1000 * table["index"]).sample(frac=1, random_state=0)
    scaled = priors.gibbs(other, draws=500).summary().div([1, 1, 1000], axis=0)
    pd.testing.assert_frame_equal(scaled, fit.summary())
    fit.save(tmp_path / "fit.json")
    loaded = popinfer.load(tmp_path / "fit.json")
    pd.testing.assert_frame_equal(loaded.predict(), fit.predict())
    loaded.report(tmp_path / "fit.html")
    assert "Gibbs" in (tmp_path / "fit.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda t: t.assign(index=t["index"].mask(t.index == 3, 0)), "row 3.*not positive"),
        (lambda t: t.drop(index=7), "lacks an age"),
        (lambda t: t.assign(catch=t["catch"] + t["age"]), "differs within its year"),
        (lambda t: t.drop(columns="age"), "repeats a year"),
        (lambda t: t.head(5), "one year"),
    ],
)
def test_bad_tables_are_refused(spoil, message):
    with pytest.raises(DataError, match=message):
        priors.gibbs(spoil(priors.simulate()))
