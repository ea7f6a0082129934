"""The likelihood models against known truth, independent arithmetic and their own properties."""

import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize, special

import popinfer
from popinfer import datasets, foi
from support import status

FARRINGTON = {"alpha": 0.07, "beta": 0.2, "gamma": 0.04}
MODELS = "constant muench reversible linear griffiths polynomial farrington"
MODELS += " weibull logit cloglog fractional isotonic spline"
CASES = [{"model": name} for name in MODELS.split()] + [
    {"model": "piecewise", "breaks": [0, 5, 15, 45]},
    {"model": "spline", "monotone": True, "link": "cloglog", "age_scale": "log"},
]


@pytest.mark.parametrize("options", CASES, ids=str)
def test_every_model_has_the_same_face(options):
    rubella = datasets.load("rubella_uk")
    fit = foi.fit(rubella, **options)
    table = fit.summary(ages=[10])
    assert (table["lower"] <= table["estimate"]).all() and (
        table["estimate"] <= table["upper"]
    ).all()
    assert 0.04 < table.loc["foi(10)", "estimate"] < 0.2
    narrow = fit.predict(10, level=0.5).iloc[0]
    assert (
        table.loc["foi(10)", "lower"]
        < narrow["lower"]
        < narrow["upper"]
        < table.loc["foi(10)", "upper"]
    )
    assert fit.predict(10, intervals=False)["estimate"].item() == pytest.approx(narrow["estimate"])
    assert len(popinfer.compare(fit, foi.fit(rubella, model="constant"))) == 2
    shuffled = foi.fit(fit.data.sample(frac=1, random_state=0), **options)
    assert shuffled.loglik == fit.loglik
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(fit)).predict(10), fit.predict(10))


@pytest.mark.parametrize(
    "model", ["linear", "farrington", "weibull", "cloglog", "fractional", "spline"]
)
def test_the_force_is_the_slope_of_the_prevalence(model):
    fit = foi.fit(datasets.load("hepatitis_a_bulgaria"), model=model)
    before, after = fit.predict([19.999, 20.001], quantity="prevalence", intervals=False)[
        "estimate"
    ]
    slope = np.log((1 - before) / (1 - after)) / 0.002
    assert fit.predict(20, intervals=False)["estimate"].item() == pytest.approx(slope, rel=1e-5)


@pytest.mark.parametrize(
    ("truth", "known", "asked"),
    [
        (
            FARRINGTON,
            {"model": "farrington", "sensitivity": 0.9, "specificity": 0.95, "onset": 0.4},
            {},
        ),
        (FARRINGTON, {"model": "farrington", "seroreversion": 0.02}, {}),
        ({"lambda": 0.1, "rho": 0.03}, {"model": "reversible"}, {}),
        ({"lambda": 0.2, "k": 0.8, "l": 0.97}, {"model": "muench"}, {}),
        ({"b0": -3, "b1": 1.3}, {"model": "weibull"}, {}),
        ({"b1": 0.1, "b2": -0.002, "b3": 3e-5}, {"model": "polynomial"}, {}),
        ({"lambda": 0.1}, {"model": "constant", "onset": 0.8}, {"onset": "estimate"}),
        (FARRINGTON | {"r": 0.02}, {"model": "farrington", "time": "exponential"}, {}),
        (FARRINGTON | {"ratio[before 1995]": 2}, {"model": "farrington", "time": [1995]}, {}),
    ],
    ids=str,
)
def test_a_large_survey_returns_the_truth(truth, known, asked):
    years = {"survey_years": [2000, 2015]} if "time" in known else {}
    table = foi.simulate(truth, ages=np.arange(1, 45, 2), tested=200_000, **known, **years)
    fit = foi.fit(table, **known | asked)
    found = fit.summary(ages=[10])
    expected = pd.Series(table.attrs["truth"] | {"onset": known.get("onset"), "b4": 0, "b5": 0})
    assert set(truth) <= set(found.index)
    assert (abs(found["estimate"] - expected[found.index]) < 4 * found["se"]).all()
    assert status(fit, "lack of fit") == status(fit, "convergence") == "pass"


@pytest.mark.parametrize(
    ("time", "extra", "factor"),
    [
        ("exponential", {"r": 0.03}, lambda year: np.exp(-0.03 * (year - 2000))),
        ([1990], {"ratio[before 1990]": 3}, lambda year: 3 if year < 1990 else 1),
    ],
)
def test_age_time_waning_and_test_error_against_the_differential_equation(time, extra, factor):
    def change(age, share):
        force = ((0.07 * age - 0.04) * np.exp(-0.2 * age) + 0.04) * factor(1975 + age)
        return force * (1 - share) - 0.02 * share

    share = integrate.solve_ivp(change, (0.5, 25), [0], rtol=1e-10, atol=1e-12).y[0, -1]
    known = {"onset": 0.5, "seroreversion": 0.02, "sensitivity": 0.9, "specificity": 0.95}
    table = foi.simulate(
        FARRINGTON | extra,
        model="farrington",
        time=time,
        survey_years=2000,
        ages=25,
        tested=10**14,
        **known,
    )
    assert table["positive"].item() / 1e14 == pytest.approx(
        0.9 * share + 0.05 * (1 - share), abs=1e-6
    )


@pytest.mark.parametrize("link", ["logit", "cloglog"])
def test_glms_against_statsmodels(link):
    table = datasets.load("hepatitis_a_bulgaria")
    links = {"logit": sm.families.links.Logit(), "cloglog": sm.families.links.CLogLog()}
    counts = np.c_[table["positive"], table["total"] - table["positive"]]
    peer = sm.GLM(counts, sm.add_constant(table["age"]), sm.families.Binomial(links[link])).fit()
    ours = foi.fit(table, model=link).summary(ages=[])
    np.testing.assert_allclose(ours[["estimate", "se"]], np.c_[peer.params, peer.bse], rtol=1e-3)


def test_a_regression_is_averaged_over_wide_bands():
    edges = np.array([0, 10, 30, 60])
    share = np.diff(np.logaddexp(0, -2 + 0.1 * edges)) / (0.1 * np.diff(edges))
    table = pd.DataFrame(
        {
            "age_lower": edges[:-1],
            "age_upper": edges[1:],
            "positive": np.round(1e7 * share),
            "total": 1e7,
        }
    )
    np.testing.assert_allclose(
        foi.fit(table, model="logit").summary(ages=[])["estimate"], [-2, 0.1], rtol=1e-4
    )


def test_the_interval_of_a_curve_is_the_profile_interval():
    table = datasets.load("hepatitis_a_bulgaria")
    fit = foi.fit(table, model="linear")
    age, positive, total = table.to_numpy(float).T

    def best_with(rate):
        def cost(b2):
            hazard = (rate - 20 * b2) * age + b2 * age**2
            return (total - positive) @ hazard - positive @ np.log(-np.expm1(-hazard))

        return -optimize.minimize_scalar(cost, bounds=(-2e-4, 1e-3), options={"xatol": 1e-10}).fun

    for limit in fit.predict(10)[["lower", "upper"]].iloc[0]:
        assert fit.loglik - best_with(limit) == pytest.approx(1.9207, abs=0.005)


def test_a_rate_on_zero_has_a_one_sided_interval():
    table = pd.DataFrame({"age": [5, 10, 15, 20], "positive": [40, 65, 62, 60], "total": 100})
    fit = foi.fit(table, model="piecewise", breaks=[0, 10, 20])
    row, at_15 = fit.summary().loc["lambda[10-20]"], fit.predict(15).iloc[0]
    assert status(fit, "estimates on a bound") == "warn"
    assert row["estimate"] == row["lower"] == 0 < row["upper"]
    assert at_15["lower"] == pytest.approx(0, abs=1e-9)
    assert at_15["upper"] == pytest.approx(row["upper"], rel=1e-3)


def test_models_that_the_data_cannot_identify_are_flagged():
    adults = foi.simulate(0.05, ages=range(20, 40))
    assert (
        status(foi.fit(adults, model="piecewise", breaks=[0, 5, 10, 40]), "identifiability")
        == "warn"
    )
    once = foi.simulate(FARRINGTON, model="farrington", survey_years=2000)
    assert status(foi.fit(once, time=[1990]), "survey years") == "warn"
    separated = pd.DataFrame({"age": [1, 2, 3, 4], "positive": [0, 0, 9, 9], "total": 9})
    for model in ("logit", "spline"):
        assert status(foi.fit(separated, model=model), "identifiability") == "warn"


def test_a_hazard_of_ones_own_matches_the_built_in_one():
    own = foi.Hazard(
        name="<b>Mine</b>",
        rate=lambda age, a, b, c: (a * age - c) * np.exp(-b * age) + c,
        start={"a": 0.1, "b": 0.1, "c": 0.1},
        bounds=dict.fromkeys("abc", (0, np.inf)),
    )
    rubella = datasets.load("rubella_uk")
    fit = foi.fit(rubella, model=own, bands="midpoint")
    assert fit.loglik == pytest.approx(foi.fit(rubella, bands="midpoint").loglik, abs=1e-5)
    assert "<b>" not in fit._repr_html_()


def test_spline_covariates():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        {"age": rng.integers(1, 50, 20_000), "sex": rng.choice(["f", "m"], 20_000)}
    )
    table["status"] = rng.random(20_000) < special.expit(
        np.log(table["age"] / 10) + 0.5 * (table["sex"] == "m")
    )
    for monotone in (False, True):
        fit = foi.fit(table, model="spline", covariates="~ sex", monotone=monotone)
        effect = fit.summary(ages=[]).iloc[0]
        assert effect["lower"] < 0.5 < effect["upper"]
        women, men = (
            fit.predict(20, quantity="prevalence", covariates={"sex": sex})["estimate"].item()
            for sex in "fm"
        )
        assert special.logit(men) - special.logit(women) == pytest.approx(effect["estimate"])
    assert popinfer.compare(fit, foi.fit(table, model="spline")).index[0] == fit.title


@pytest.mark.parametrize("model", ["constant", "weibull", "logit", "spline"])
def test_many_distinct_ages_give_the_answer_of_the_real_rows(model, monkeypatch):
    rng = np.random.default_rng(1)
    table = pd.DataFrame({"age": rng.uniform(0, 60, 6000)})
    table["status"] = rng.exponential(10, 6000) < table["age"]
    quick = foi.fit(table, model=model)
    for module in ("parametric", "fractional", "splines"):
        monkeypatch.setattr(f"popinfer.foi.{module}.condense", lambda survey, *_, **__: survey)
    exact = foi.fit(table, model=model)
    assert quick.loglik == pytest.approx(exact.loglik, abs=0.02)
    np.testing.assert_allclose(
        *(f.predict([5, 30], intervals=False)["estimate"] for f in (quick, exact)), rtol=2e-3
    )


@settings(max_examples=8)
@given(st.integers(0, 1000), st.sampled_from(["constant", "weibull", "spline", "isotonic"]))
def test_halving_every_age_doubles_the_force(seed, model):
    table = foi.simulate(FARRINGTON, model="farrington", seed=seed)
    slow, fast = (
        foi.fit(table, model=model),
        foi.fit(table.assign(age=table["age"] / 2), model=model),
    )
    assert fast.loglik == pytest.approx(slow.loglik, abs=1e-4)
    np.testing.assert_allclose(
        fast.predict(5).iloc[0, 1:], 2 * slow.predict(10).iloc[0, 1:], rtol=2e-3
    )


def test_the_isotonic_force_recovers_a_constant_from_wide_bands():
    table = foi.simulate(0.1, ages=[5, 10, 15, 20], tested=10**7)
    np.testing.assert_allclose(
        foi.fit(table, model="isotonic").predict([1, 12, 20])["estimate"], 0.1, rtol=0.01
    )


def test_simulation_is_seeded_and_checks_its_truth():
    draw = partial(foi.simulate, lambda age: 0.01 * age, age_bands=[0, 5, 20], tested=[500, 900])
    pd.testing.assert_frame_equal(draw(seed=3), draw(seed=np.random.default_rng(3)))
    assert not draw(seed=3).equals(draw(seed=4))
    assert draw().attrs["truth"]["foi(10)"] == pytest.approx(0.1)
    with pytest.raises(ValueError, match="negative"):
        foi.simulate(lambda age: 0.1 - 0.01 * age)
    with pytest.raises(ValueError, match="exactly these"):
        foi.simulate({"alpha": 0.1}, model="farrington")


def test_figures_are_labelled():
    timed = foi.simulate({"lambda": 0.05, "r": 0.01}, time="exponential", survey_years=[2000, 2010])
    left, right = foi.fit(timed, model="constant").plot()
    assert (left.get_xlabel(), right.get_ylabel()) == (
        "Age (years)",
        "Force of infection (per year)",
    )
    fit = foi.fit(timed, model="constant", time="exponential", fixed={"r": 0.01})
    assert fit.plot()[1].get_xlabel() == "Year"


def test_explorers_show_the_packages_own_fits():
    rubella = datasets.load("rubella_uk")
    gap = "Log-likelihood below the best"
    assert foi.explore_farrington(rubella).frame().readouts[gap] == "0.0"
    expected = foi.fit(rubella, model="muench").loglik - foi.fit(rubella, model="constant").loglik
    assert float(foi.explore_muench(rubella).frame(rate=0.1044).readouts[gap]) == pytest.approx(
        expected, abs=0.06
    )
    assert float(foi.explore_bias().frame(seroreversion=0.02).readouts["Naive estimate"]) < 0.08


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "highest"),
    [("farrington", 0.985), ("fractional", 0.985), ("spline", 0.985), ("isotonic", 1)],
)
def test_intervals_cover(model, highest):
    covered = []
    for seed in range(200):
        table = foi.simulate(FARRINGTON, model="farrington", tested=60, seed=seed)
        rows = foi.fit(table, model=model).predict([2, 5, 10])
        truth = [table.attrs["truth"][f"foi({age})"] for age in (2, 5, 10)]
        covered.append((rows["lower"] <= truth) & (rows["upper"] >= truth))
    assert np.mean(covered, axis=0).min() >= 0.9  # 95%, less three Monte Carlo errors
    assert np.mean(covered) <= highest
