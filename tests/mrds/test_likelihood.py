"""Likelihood fits against known truth, and on the data that trip other packages."""

import dataclasses
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize

import popinfer
from popinfer import DataError, PopinferWarning, datasets, mrds
from popinfer.core.formulas import design
from popinfer.mrds.terms import ROW, Terms
from support import status

BOTH = {"mark_recapture": "~ distance + observer", "truncation": 80}


@pytest.mark.parametrize(
    ("simulated", "fitted"),
    [
        ({}, BOTH),
        ({"transect": "point"}, BOTH | {"transect": "point"}),
        ({"shape": 3}, BOTH | {"key": "hazard-rate"}),
        ({"bins": np.arange(0, 81, 5)}, BOTH),
        ({"site_sd": 0}, BOTH | {"density": "~ HBT + Elevation"}),
        ({"site_sd": 0, "shape": 3}, BOTH | {"density": "~ HBT + Elevation", "key": "hazard-rate"}),
        ({"p0": (0.6, 0.6)}, {"method": "removal", "truncation": 80}),
        ({}, BOTH | {"truncation": (5, 80), "cosine": "aic"}),
    ],
)
def test_a_large_survey_recovers_the_truth(simulated, fitted):
    table = mrds.simulate(600, seed=3, **simulated)
    summary, truth = mrds.fit(table, **fitted).summary(), pd.Series(table.attrs["truth"])
    rows = summary.index.intersection(truth.index)
    if fitted["truncation"] != 80:  # a narrower strip holds fewer animals
        rows = rows.drop(["N_covered", "average_p"])
    errors = (summary["estimate"] - truth)[rows] / summary["se"][rows]
    assert len(errors) >= 7 and errors.abs().max() < 3.5


@pytest.mark.slow
def test_intervals_cover():
    covered = []
    for seed in range(400):
        table = mrds.simulate(seed=seed)
        rows = mrds.fit(table, **BOTH).summary().loc[["p0", "N_covered", "D"]]
        covered.append(
            pd.Series(table.attrs["truth"])[rows.index].between(rows["lower"], rows["upper"])
        )
    assert pd.DataFrame(covered).mean().between(0.92, 0.98).all()


def hazard_rate_loglik(distance, scale, shape):
    def curve(x):
        return -np.expm1(-((np.maximum(x, 1e-9) / scale) ** -shape))

    return np.log(curve(distance) / integrate.quad(curve, 0, 80, points=[min(scale, 79)])[0]).sum()


@pytest.mark.parametrize("seed", range(4))
def test_the_hazard_rate_reaches_the_top(seed):
    table = mrds.simulate(8, shape=[1.3, 2, 4, 9][seed], seed=seed)
    fit, distance = (
        mrds.fit(table, method="single", key="hazard-rate", truncation=80),
        table.query("observer == 1")["distance"].to_numpy(),
    )
    grid = [(s, b) for s in np.geomspace(2, 100, 25) for b in np.geomspace(1, 30, 15)]
    assert fit.loglik >= max(hazard_rate_loglik(distance, *point) for point in grid) - 1e-3
    scale, shape = np.exp(fit.summary()["estimate"].iloc[:2])
    assert fit.loglik == pytest.approx(hazard_rate_loglik(distance, scale, shape), abs=5e-3)


def test_a_hazard_rate_that_stops_early_is_caught(single, monkeypatch):
    minimize = optimize.minimize

    def gives_up(*args, **kwargs):
        found = minimize(*args, **kwargs | {"options": {"maxiter": 1}})
        found.jac = 0 * found.jac  # and claims success
        return found

    assert (
        status(mrds.fit(single, method="single", key="hazard-rate"), "distances: convergence")
        == "pass"
    )
    monkeypatch.setattr(optimize, "minimize", gives_up)
    with pytest.warns(PopinferWarning, match="stopped short"):
        mrds.fit(single, method="single", key="hazard-rate")


def test_a_spike_of_zeros_gets_a_warning():
    distance = np.append(np.zeros(25), np.random.default_rng(0).exponential(12, 60))
    with pytest.warns(PopinferWarning, match="spike at zero"):
        mrds.fit(pd.DataFrame({"distance": distance}), method="single", key="hazard-rate")


@settings(max_examples=12)
@given(
    st.integers(0, 1000), st.sampled_from(["half-normal", "hazard-rate", "uniform"]), st.booleans()
)
def test_g_never_exceeds_one_or_rises(seed, key, covariate):
    random = np.random.default_rng(seed)
    humped = pd.DataFrame({"distance": random.beta(2, 4, 150), "wind": random.random(150)})
    scale = "~ wind" if covariate and key != "uniform" else "~1"
    orders = [1, 2, 3] if key == "uniform" else [2, 3]
    fit = mrds.fit(humped, method="single", key=key, scale=scale, cosine=orders, truncation=1)
    model = fit._model  # the curve before any clipping
    heights = model.curve(fit._values, model.objects.scale_matrix, np.linspace(0, 1, 1001))
    assert heights.max() < 1 + 1e-3 and heights.min() > -1e-3 and np.diff(heights).max() < 1e-4
    assert fit.predict()[["estimate", "lower", "upper"]].max(axis=None) <= 1
    assert fit.summary().loc["N_covered", "estimate"] >= 150


def test_cosine_terms_are_chosen_by_aic(single):
    options = {"method": "single", "key": "uniform", "truncation": 80}
    chosen = mrds.fit(single, cosine="aic", **options)
    count = int(chosen.n_parameters)
    aics = [
        mrds.fit(single, cosine=list(range(1, n + 1)) or None, **options).aic
        for n in range(count + 2)
    ]
    assert count > 0 and np.argmin(aics) == count and chosen.aic == pytest.approx(min(aics))


@pytest.mark.parametrize("density", [None, "~1"])
def test_flat_detection_gets_an_answer_and_a_plain_message(density):
    table = pd.DataFrame(
        {"line": np.arange(200) % 10, "distance": 50 * np.linspace(0, 1, 200) ** 0.9}
    )
    with pytest.warns(PopinferWarning, match="Detection does not fall with distance,"):
        total = mrds.fit(table, method="single", density=density).summary().loc["N_covered"]
    assert total["estimate"] == pytest.approx(200, rel=1e-3) and np.isfinite(total).all()


def test_one_transect_has_a_poisson_variance():
    with pytest.warns(PopinferWarning, match="single transect.*Poisson"):
        summary = mrds.fit(datasets.load("impala"), method="single").summary()
    cv = summary["se"] / summary["estimate"]
    assert cv["D"] ** 2 == pytest.approx(1 / 73 + cv["average_p"] ** 2)


def test_an_empty_stratum_has_an_upper_limit(single):
    table = single.assign(**{"Region.Label": np.where(single["distance"].isna(), "Bare", "Good")})
    fit = mrds.fit(table, method="single", key="uniform", truncation=80)
    row, searched = fit.summary().loc["D[Bare]"], fit.strata().loc["Bare", "covered_area"]
    assert row["estimate"] == 0 and row["upper"] == pytest.approx(3.689 / searched, rel=1e-3)


def test_histories_that_hold_no_information(survey):
    found = survey.dropna()
    with pytest.raises(DataError, match="No object was seen by both"):
        mrds.fit(found.assign(detected=(found["observer"] + found["object"]) % 2))
    with pytest.warns(PopinferWarning, match="method='removal'"):
        mrds.fit(found.assign(detected=found["detected"].where(found["observer"] == 1, 1)))
    perfect = mrds.fit(found.assign(detected=1))
    assert status(perfect, "histories: finite coefficients") == "warn"
    as_one = pytest.approx(mrds.fit(found, method="single").summary().loc["D"].tolist(), rel=1e-3)
    assert perfect.summary().loc["D"].tolist() == as_one


def test_the_bootstrap_works_on_field_bins_with_two_observers():
    fit = mrds.fit(mrds.simulate(bins=[0, 10, 20, 40, 60, 80], seed=2), **BOTH)
    table = fit.bootstrap(200, progress=False)
    assert table.loc["D", "se"] == pytest.approx(fit.summary().loc["D", "se"], rel=0.2)
    assert table.loc["D", "lower"] < table.loc["D", "estimate"] < table.loc["D", "upper"]
    with ThreadPoolExecutor(2) as pool:
        pd.testing.assert_frame_equal(
            fit.bootstrap(20, seed=4, executor=pool, progress=False),
            fit.bootstrap(20, seed=4, progress=False),
        )


def test_the_bootstrap_is_as_wide_as_the_formula_with_few_transects():
    fit = mrds.fit(mrds.simulate(5, density=8, effects={}, site_sd=0.6, seed=3), method="single")
    formula, resampled = fit.summary().loc["D"], fit.bootstrap(199, progress=False).loc["D"]
    widths = [np.log(row["upper"] / row["lower"]) for row in (formula, resampled)]
    assert widths[1] == pytest.approx(widths[0], rel=0.15)  # plain percentiles give 0.7 of it


def test_failed_resamples_are_counted():
    table = mrds.simulate(3, effects={}, seed=2).dropna()
    empty = pd.DataFrame(
        {"Sample.Label": [4, 5, 6, 7, 8], "Effort": 0.5, "Region.Label": "Simulated"}
    )
    fit = mrds.fit(pd.concat([table, empty]), method="single")
    with pytest.warns(PopinferWarning, match="could not be fitted"):
        assert fit.bootstrap(100, progress=False)["failed"].iloc[0] > 0
    with pytest.raises(DataError, match="two transects or more"):
        mrds.fit(datasets.load("impala"), method="single").bootstrap()


def test_only_comparable_fits_are_compared(survey):
    point = mrds.fit(survey, **BOTH)
    assert (
        len(popinfer.compare(point, mrds.fit(survey.iloc[::-1], independence="full", **BOTH))) == 2
    )
    for other in (
        {"truncation": 79.9},
        {"method": "single"},
        {"bins": [0, 20, 40, 80]},
        {"density": "~1"},
    ):
        with pytest.raises(ValueError, match="cannot be compared"):
            popinfer.compare(point, mrds.fit(survey, **{"truncation": 80} | other))


@pytest.mark.parametrize(
    "options",
    [
        BOTH | {"scale": "~ HBT"},
        {"method": "trial", "mark_recapture": "~ distance + I(distance^2)"},
        {"method": "removal", "independence": "full"},
        {"method": "single", "key": "uniform", "cosine": [1]},
        BOTH | {"density": "~ HBT"},
    ],
)
def test_every_result_predicts_draws_and_is_rebuilt_from_its_fields(survey, options):
    fit = mrds.fit(survey, **options)
    curves = fit.predict()
    assert (curves["lower"] <= curves["estimate"]).all() and (
        curves["estimate"] <= curves["upper"]
    ).all()
    on_line = fit.summary()["estimate"].get("p0", 1)
    assert curves["estimate"].iloc[0] == pytest.approx(on_line)
    for draw in [fit.plot, fit.plot_quantiles] + [fit.plot_conditional] * (
        "p0" in fit.summary().index
    ):
        assert draw().get_ylabel()
    fields = {field.name: getattr(fit, field.name) for field in dataclasses.fields(fit)}
    pd.testing.assert_frame_equal(type(fit)(**fields).summary(), fit.summary())


def test_curves_at_given_covariates(survey):
    fit = mrds.fit(survey, method="single", scale="~ HBT")
    intercept, slope = fit.summary()["estimate"].iloc[:2]
    curves = fit.predict([30], covariates=pd.DataFrame({"HBT": [-1, 1]}))
    sigma = np.exp(intercept + slope * curves["HBT"])
    np.testing.assert_allclose(curves["estimate"], np.exp(-(30**2) / (2 * sigma**2)))


def test_density_at_new_sites(survey):
    fit = mrds.fit(survey, density="~ HBT", **BOTH)
    estimates = fit.summary()["estimate"]
    expected = np.exp(estimates["log_density[Intercept]"] + 0.5 * estimates["log_density[HBT]"])
    assert fit.predict_density(pd.DataFrame({"HBT": [0.5]}))["estimate"].item() == pytest.approx(
        expected
    )
    assert fit.predict_density()["estimate"].mean() == pytest.approx(estimates["D"])


@pytest.mark.parametrize("formula", ["~1", "~ a + b", "~ factor(b) + 1 + a", "~C(a)+c"])
def test_plain_sums_are_coded_as_the_parser_codes_them(formula):
    covariates = {
        ROW: np.arange(6),
        "a": np.array(list("zyxzzy")),
        "b": np.array([10, 2, 2, 3, 10, 10]),
        "c": np.arange(6.0) ** 2,
    }
    ours, theirs = Terms(formula, covariates), design(formula, pd.DataFrame(covariates))
    assert ours._plain is not None and ours.names == theirs.names
    np.testing.assert_array_equal(ours.coded, theirs.matrix())


@pytest.mark.parametrize(
    "options",
    [{"sigma": 0}, {"p0": 0.5}, {"effort": [1, 2]}, {"bins": [0, 10, 20]}, {"density": 1e9}],
)
def test_the_simulator_refuses_bad_settings(options):
    with pytest.raises(ValueError, match=f"{next(iter(options))}=|limit"):
        mrds.simulate(**options)
