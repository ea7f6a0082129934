"""The Bayesian model: against JAGS, the likelihood fit and known truth."""

import numpy as np
import pandas as pd
import pytest

from popinfer import DataError, datasets, mrds
from popinfer.core import sampling
from popinfer.mrds.hierarchy import log_detection, prepare
from popinfer.mrds.recaptures import softplus
from popinfer.mrds.site_counts import site_loglik
from popinfer.mrds.surveys import read_survey
from popinfer.mrds.totals import regional_draws
from support import reference_case, reference_json, reference_path, status

HABITAT = {"density": "~ HBT + Elevation", "truncation": 80, "progress": False}
QUICK = HABITAT | {"chains": 2, "draws": 400, "tune": 400}


@pytest.fixture(scope="module")
def fit():
    return mrds.fit_bayes(datasets.load("simulated_double_observer"), **HABITAT)


def test_it_finds_the_truth_and_agrees_with_the_likelihood_fit(fit, survey):
    truth, summary = pd.Series(mrds.simulate(seed=1).attrs["truth"]), fit.summary()
    assert set(truth.index) == set(summary.index) and not fit.warnings
    assert ((summary["estimate"] - truth).abs() < 3 * summary["se"]).all()
    other = mrds.fit(survey, mark_recapture="~ distance + observer", truncation=80).summary()
    assert ((summary["estimate"][other.index] - other["estimate"]).abs() < 0.3 * other["se"]).all()
    np.testing.assert_allclose(summary["se"][other.index], other["se"], rtol=0.15)


def test_sites_add_up_and_reach_arviz(fit, survey):
    posterior, sites = fit.trace.posterior, fit.site_abundance()
    assert (posterior["N_site"].sum("site") == posterior["N_covered"]).all()
    assert (posterior["N_covered"] - posterior["N_unobserved"] == 371).all()
    assert float(posterior["N_site"].sel(site="7").median()) == sites.loc["7", "estimate"]
    assert sites["detected"].tolist() == survey.groupby("Sample.Label")["object"].nunique().tolist()
    slope = posterior["log_density"].sel(log_density_term="HBT")
    assert float(slope.median()) == fit.summary().loc["log_density[HBT]", "estimate"]
    unobserved = fit.site_abundance(kind="unobserved")
    assert (unobserved["estimate"] + sites["detected"] == sites["estimate"]).all()


def test_new_sites_scale_with_effort(fit):
    new = pd.DataFrame({"HBT": 0.5, "Elevation": 0.5, "Effort": [0.5, 5]})
    table = fit.predict_sites(new)
    assert table["lower"][0] < 15 * np.exp(1.75) < table["upper"][0]
    assert table["estimate"][1] / table["estimate"][0] == pytest.approx(10, rel=0.05)
    assert fit.predict_sites(new, total=True)["estimate"].item() == pytest.approx(
        table["estimate"].sum(), rel=0.03
    )
    with pytest.raises(DataError, match="'m'"):
        fit.predict_sites(new.rename(columns={"Effort": "Effort (m)"}))


def test_curves_and_figures(fit):
    on_line = fit.predict(0).set_index("curve")["estimate"]
    np.testing.assert_allclose(
        on_line, fit.summary().loc[["p0", "p0[1]", "p0[2]"], "estimate"], atol=0.005
    )
    for draw in (fit.plot, fit.plot_conditional, fit.plot_sites, fit.plot_total, fit.plot_checks):
        assert draw().get_xlabel()


def test_other_surveys_of_the_design_priors_and_units_share_one_compile(fit):
    before, table = sampling.compilations, mrds.simulate(density=8, seed=5)
    first = mrds.fit_bayes(table, **QUICK)
    pd.testing.assert_frame_equal(first.summary(), mrds.fit_bayes(table, **QUICK).summary())

    priors = {
        "log_scale[Intercept]": (3.0, 1e-4),
        "log_density[Intercept]": (2.2, 1e-3),
        "site_sd": 0.3,
    }
    firm = mrds.fit_bayes(table, priors=priors, **QUICK)
    assert firm.summary()["estimate"][list(priors)[:2]].tolist() == pytest.approx(
        [3.0, 2.2], abs=2e-3
    )
    assert firm.priors.loc["site_sd", "prior"] == "half-normal, scale 0.3"
    assert status(firm, "predictive p: distances") == "warn"

    other = table.assign(distance=table["distance"] / 1000, HBT=1000 * table["HBT"] + 500)
    other.attrs["units"] = table.attrs["units"] | {"distance": "km"}
    rescaled = mrds.fit_bayes(other, **QUICK | {"truncation": 0.08}).summary()
    gap = (rescaled["estimate"] - first.summary()["estimate"]) / rescaled["se"]
    assert gap[["p0", "N_covered", "D"]].abs().max() < 0.3
    assert sampling.compilations == before


def test_unequal_effort_strata_and_groups(fit):
    table = mrds.simulate(effort=np.tile([0.2, 2], 30), site_sd=0.7, seed=6)
    truth = table.attrs["truth"]
    table = table.assign(
        size=1 + table["object"] % 3, **{"Region.Label": table["Sample.Label"] > 30}
    )
    summary = mrds.fit_bayes(table, **QUICK).summary()
    for name in ("log_density[Intercept]", "site_sd", "N_covered"):
        assert abs(summary.loc[name, "estimate"] - truth[name]) < 3 * summary.loc[name, "se"]
    other = mrds.fit(table, mark_recapture="~ distance + observer", truncation=80).summary()
    rows = ["N", "N[True]", "N_groups", "D[False]"]
    assert ((summary["estimate"] - other["estimate"])[rows].abs() < 0.4 * other["se"][rows]).all()


@pytest.mark.parametrize(("sites", "strata"), [(6, 1), (12, 3)])
def test_density_intervals_hold_with_few_sites(sites, strata):
    """The step from sites to the study area alone: every animal is taken as known."""
    table = mrds.simulate(sites, density=20, effects={}, seed=1)
    table["Region.Label"] = table["Sample.Label"] % strata
    survey = read_survey({"data": table}, {}, paired=True, truncation=80)[0]
    random, held = np.random.default_rng(0), []
    for _ in range(600):
        present = np.tile(random.poisson(random.gamma(3, 10, sites)), (400, 1))
        draws = regional_draws(survey, np.zeros(0, int), present, random)["D"]
        lower, upper = np.quantile(draws, [0.025, 0.975])
        held.append(lower < 30 / survey.covered[0] < upper)
    assert 0.92 <= np.mean(held) <= 0.98  # the plain Bayesian bootstrap gives about 0.85


def test_one_site_is_poisson_and_an_empty_stratum_is_zero():
    table = mrds.simulate(3, density=20, effects={}, seed=1)
    table["Region.Label"] = np.where(table["Sample.Label"] == 1, "one", "two")
    survey = read_survey({"data": table}, {}, paired=True, truncation=80)[0]
    counted = np.flatnonzero(survey.site == 0)
    draws = regional_draws(survey, counted, np.zeros((4000, 3)), np.random.default_rng(0))
    assert draws["D[one]"].std() / draws["D[one]"].mean() == pytest.approx(
        len(counted) ** -0.5, 0.05
    )
    assert not draws["D[two]"].any()


@pytest.mark.parametrize(
    "options",
    [
        {"mark_recapture": "~ distance * observer + HBT", "scale": "~ Elevation"},
        {"method": "trial", "key": "hazard-rate"},
        {"method": "removal", "bins": [0, 10, 30, 50, 80]},
        {"method": "single", "transect": "point", "bins": [10, 30, 50, 80]},
    ],
)
def test_the_gridded_likelihood_is_the_exact_one(options):
    """Up to a constant, for every configuration, with no sampler."""
    survey = mrds.simulate(p0=(0.7, 0.7), recapture_slope=-0.02)
    peak = mrds.fit(survey, density="~ HBT", truncation=80, **options)
    model, random = peak._model, np.random.default_rng(0)
    arrays, blocks = prepare(model, peak._terms, {}, "none")
    ends = np.cumsum([len(each.names) for each in blocks.values()])[:-1]
    gaps = []
    for values in random.multivariate_normal(peak._coefficients, peak._covariance, 10):
        parts = zip(blocks.values(), np.split(values, ends), strict=True)
        point = np.concatenate([np.linalg.solve(each.to_values, part) for each, part in parts])
        loglik, log_p = log_detection(
            arrays, point, model.form.key, "bins" in options, np, softplus
        )
        log_count = arrays["log_area"] + arrays["density_matrix"] @ point + log_p
        loglik += arrays["counts"] @ log_count - np.exp(log_count).sum()
        gaps.append(loglik - site_loglik(model, peak._terms.coded)(values))
    assert np.ptp(gaps) < 0.02


@pytest.mark.slow
def test_the_published_model_matches_jags():
    case = reference_case("distance", "blog_model_posterior")
    allowed = reference_json("distance")["tolerances"][case["tolerance"]]
    sites, detections = (reference_path("distance", name) for name in case["data"])
    options = {"model": "published", "mark_recapture": "~ DReal", "bins": np.arange(0, 81, 10)}
    fit = mrds.fit_bayes(detections, sites=sites, **options, **HABITAT)
    trace = fit.trace.posterior
    ours = {
        "total_abundance": trace["N_covered"],
        "log_p": np.log(trace["average_p"]),
        "log_sigma": trace["log_scale"],
        "y0": trace["p0"],
        "y01": trace["p0_observer"].sel(observer="1"),
        "y02": trace["p0_observer"].sel(observer="2"),
    }
    for index, name in enumerate(["beta_intercept", "beta_HBT", "beta_Elevation"]):
        ours[name] = trace["log_density"].isel(log_density_term=index)
    for name, expected in case["posterior"].items():
        draws = ours[name] if name in ours else trace[name]
        assert float(draws.mean()) == pytest.approx(
            expected["mean"], abs=allowed["mean_in_sd"] * expected["sd"]
        )
        assert float(draws.std()) == pytest.approx(expected["sd"], rel=allowed["sd_rel"])
    assert fit.predict_sites(pd.DataFrame({"HBT": [0], "Elevation": [0]}))["se"].isna().all()


@pytest.mark.slow
def test_points_with_a_hazard_rate_and_no_site_effects():
    table = mrds.simulate(200, transect="point", shape=4, site_sd=0, density=5, seed=7)
    options = {"transect": "point", "key": "hazard-rate", "overdispersion": False}
    summary = mrds.fit_bayes(table, **options, **QUICK).summary()
    errors = (summary["estimate"] - pd.Series(table.attrs["truth"])) / summary["se"]
    assert "site_sd" not in summary.index and errors.abs().max() < 3.5


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"priors": {"sigma": (1, 1)}}, "not in this model"),
        ({"priors": {"log_scale[Intercept]": (1, 0)}}, "sd above 0"),
        ({"priors": {"site_sd": (0, 1)}}, "one number"),
        ({"priors": {"site_sd": 1}, "overdispersion": False}, "not in this model"),
        ({"model": "published"}, "needs binned"),
        ({"model": "published", "key": "hazard-rate"}, "key= does not apply"),
        ({"model": "published", "mark_recapture": "~ distance + HBT"}, "names one column"),
        ({"mark_recapture": "~ object"}, "covariates of sites only"),
        ({"key": "uniform"}, "key="),
    ],
)
def test_bad_options(survey, options, message):
    with pytest.raises(ValueError, match=message):
        mrds.fit_bayes(survey, **options)
