"""The assessment: its equations, known truth, SAM's answers, and the comparison of priors."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, stats

import popinfer
from popinfer import cohort, priors
from popinfer.cohort import model
from popinfer.cohort.assumptions import assume
from popinfer.cohort.equations import residuals
from popinfer.cohort.inputs import model_inputs
from popinfer.core import sampling
from support import reference_json, reference_path, status

pytestmark = pytest.mark.filterwarnings("ignore::popinfer.PopinferWarning")
quick = partial(cohort.assess, draws=200, chains=2, tune=150, progress=False)


@pytest.fixture(scope="module")
def awkward():
    """A stock with a closure, gaps, zeros and an index of spawning biomass."""
    stock = cohort.simulate(14, seed=2)
    catch, index = stock.catch.copy(), stock.surveys[0].index.copy()
    catch[3], catch[6], catch[8, 0], catch[9, 2] = 0, np.nan, 0, np.nan
    index[2], index[4, 1], index[5, 4] = np.nan, np.nan, 0
    eggs = np.full(catch.shape, np.nan)
    eggs[::2, 0] = stock.attrs["true_history"]["SSB"][::2]
    surveys = (
        replace(stock.surveys[0], index=index),
        replace(stock.surveys[1], name="<b>eggs", index=eggs, timing=0.0, biomass=True),
    )
    return replace(stock, catch=catch, surveys=surveys, f_before_spawning=stock.maturity / 3)


def prepared(stock, **options):
    assumed = assume(stock.ages, **options)
    data = model.sampler_inputs(model_inputs(stock, assumed), assumed)
    return data, np.random.default_rng(0).normal(size=(2, len(data["centre"]) + len(data["mode"])))


def test_projection_follows_the_textbook_formulas():
    N, catch = cohort.project([100, 50], [80], 0.3, 0.2)
    assert N[1] == pytest.approx([80, 150 * np.exp(-0.5)])
    assert catch[0, 0] == pytest.approx(60 * (1 - np.exp(-0.5)))
    N, catch = cohort.project([100, 50], [80], 0.3, 0.2, dynamics="pope", plus_group=False)
    assert N[0, 0] == pytest.approx(N[1, 1] * np.exp(0.2) + catch[0, 0] * np.exp(0.1))


@pytest.mark.parametrize("plus_group", [True, False])
def test_the_models_population_is_the_projected_one(plus_group):
    data, z = prepared(cohort.simulate(), selectivity="varying", plus_group=plus_group)
    at = residuals(model.unpack(z[0], data).states, data)
    N = np.exp(at.log_N[:20])
    expected = cohort.project(N[0], N[1:, 0], at.F[:20], 0.2, plus_group=plus_group)
    np.testing.assert_allclose([N, np.exp(at.log_catch[:20])], expected)


def test_the_density_is_the_multivariate_normal_of_the_stated_model(awkward):
    data, points = prepared(awkward)
    differences = []
    for z in points:
        given = model.unpack(z, data)
        at, sd = residuals(given.states, data), np.exp(given.log_sd)
        total = stats.norm(-(sd[0] ** 2) / 2, sd[0]).logpdf(at.total[data["has_total"] > 0]).sum()
        total += stats.norm(0, sd[data["group"]]).logpdf(at.prior)[data["prior_weight"] > 0].sum()
        for error, seen in zip(data["log_catch"] - at.log_catch, data["caught"] > 0, strict=True):
            if seen.any():
                total += stats.norm(0, sd[1]).logpdf(linalg.helmert(seen.sum()) @ error[seen]).sum()
        for k, ages in enumerate((5, 1)):
            sigma, phi = sd[6 + k], given.bounded[1 + k]
            for error, seen in zip(at.survey[k], data["seen"][k] > 0, strict=True):
                if seen.any():
                    tau_squared = (phi**2 - ages * sigma**2) / ages**2
                    covariance = sigma**2 * np.eye(seen.sum()) + tau_squared
                    total += stats.multivariate_normal(cov=covariance).logpdf(error[seen])
        differences.append(model.log_posterior(z, data) - total - given.log_prior - given.jacobian)
    assert differences[0] == pytest.approx(differences[1], abs=1e-7)


def test_the_jacobian_of_the_whitening_is_exact():
    data, points = prepared(cohort.simulate(8), bound=0.001)
    used, differences = data["used"][0], []
    for z in points:
        z[9 + used :], steps = 0, 1e-5 * np.eye(len(z))[9 : 9 + used]
        slope = (model.unpack(z + steps, data).states - model.unpack(z - steps, data).states) / 2e-5
        differences.append(
            np.linalg.slogdet(slope[:, 1 : 1 + used])[1] - model.unpack(z, data).jacobian
        )
    assert differences[0] == pytest.approx(differences[1], abs=1e-4)


@pytest.mark.parametrize("options", [{"bound": 0.001}, {"prior": "vague", "plus_group": False}])
def test_the_compiled_density_and_gradient_are_those_of_the_equations(awkward, options):
    from popinfer.cohort.kernel import density_function

    data, (z, _) = prepared(awkward, **options)
    layout, packed = model.pack(data)
    density, slope = density_function(layout)(z, packed)
    assert density == pytest.approx(model.log_posterior(z, data))
    rises = [
        model.log_posterior(z + h, data) - model.log_posterior(z - h, data)
        for h in 1e-6 * np.eye(len(z))
    ]
    assert slope == pytest.approx(np.array(rises) / 2e-6, rel=1e-4, abs=1e-4)


def test_a_known_truth_is_recovered():
    stock = cohort.simulate(30, parameters={"psi": 0.2}, seed=5)
    fit = cohort.assess(stock, prior="jeffreys", progress=False)
    table, truth = fit.summary(0.999), pd.Series(stock.attrs["truth"])
    known = table.index.intersection(truth.index)
    assert (
        len(known) == 11
        and truth[known].between(table["lower"][known], table["upper"][known]).all()
    )
    ssb = fit.predict().query("quantity == 'SSB'")["estimate"].to_numpy()
    assert np.median(np.abs(ssb / stock.attrs["true_history"]["SSB"] - 1)) < 0.1
    assert fit.diagnostics().loc["R-hat", "value"] < 1.02
    assert 0.75 < fit.residuals()["residual"].std() < 1.1


def test_a_zero_is_not_a_gap(awkward):
    fit, as_missing = quick(awkward), quick(awkward, zeros="missing")
    fbar = [
        each.predict().query("quantity == 'Fbar'")["estimate"].to_numpy()
        for each in (fit, as_missing)
    ]
    assert fbar[0][3] == 0 and min(fbar[0][6], fbar[1][3]) > 0.1
    zeros = fit.residuals().query("observed == 0")
    assert zeros["series"].tolist() == ["catch", "spring"] and (zeros["residual"] < 0).all()
    assert (as_missing.residuals()["observed"] > 0).all()
    assert "read as true zeros: 8" in repr(fit)
    assert "Closed to fishing in 2004" in repr(fit) and "Closed" not in repr(as_missing)
    assert fit.diagnostics().loc["survey years of zeros", "status"] == "pass"


def test_a_survey_year_typed_as_zeros_is_reported():
    table = cohort.simulate().to_table()
    table.loc[table["year"] == 2020, "survey_spring"] *= 0
    assert any("zero at every age (spring in 2020)" in text for text in quick(table).warnings)


def test_units_and_the_route_change_nothing_and_need_no_new_compilation(tmp_path):
    stock = cohort.simulate()
    fit, table = quick(stock).summary(), stock.to_table()
    compiled = sampling.compilations
    table[["catch", "catch_weight", "stock_weight"]] *= 1000
    table.to_csv(tmp_path / "stock.csv", index=False)
    ratio = quick(tmp_path / "stock.csv").summary()["estimate"] / fit["estimate"]
    assert ratio[["SSB", "Fbar", "psi", "q[spring]"]].tolist() == pytest.approx([1e6, 1, 1, 1e-3])
    quick(cohort.simulate(11, surveys={"only": 0.5}), prior="vague", priors={"sigma_F": (0.2, 0.1)})
    assert sampling.compilations == compiled


def test_changing_selectivity_is_noticed():
    fit = quick(cohort.simulate(30, parameters={"sigma_selectivity": 0.25}))
    assert status(fit, "runs in catch residuals") == "warn"
    assert status(quick(cohort.simulate(30)), "runs in catch residuals") == "pass"


def test_results_save_load_and_report(awkward, tmp_path):
    comparison = cohort.compare_priors(
        awkward, families=["jeffreys"], draws=50, chains=2, tune=100, progress=False
    )
    for result in (quick(awkward), comparison):
        result.save(tmp_path / "saved.json")
        loaded = popinfer.load(tmp_path / "saved.json")
        assert repr(loaded) == repr(result) and "<b>" not in loaded._repr_html_()
        pd.testing.assert_frame_equal(loaded.predict(), result.predict())
        loaded.report(tmp_path / "report.html")
        assert "&lt;b&gt;eggs" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"prior": "flat"}, "Choose one of"),
        ({"bound": 0}, "improper"),
        ({"bound": 0.1, "priors": {"psi": (0.1, 1)}}, "both set"),
        ({"priors": {"sigma_selectivity": (0.1, 1)}}, "needs selectivity"),
        ({"priors": {"omega": 0.2}}, "median and the sd of the logarithm"),
        ({"fbar_ages": (2, 9)}, "within 1-6"),
        ({"columns": {"catch": "C"}}, "only to a long table"),
    ],
)
def test_an_option_that_cannot_apply_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        cohort.assess(cohort.simulate(), **options)


PROPER = {
    **{"psi": (0.05, 0.3), "phi": (0.5, 2), "omega": (0.2, 0.3), "sigma_R": (0.5, 0.3)},
    **{"sigma_F": (0.1, 0.3), "first_F": (0.4, 0.3)},
    **{"first_numbers": 0.5, "selectivity": 0.7, "survey_selectivity": 0.5},
}


def test_the_simulator_draws_its_truth_from_the_prior():
    psi = [cohort.simulate(5, priors=PROPER, seed=k).attrs["truth"]["psi"] for k in range(150)]
    assert stats.kstest(psi, priors.error_prior(lower=0.05, upper=0.3).cdf).pvalue > 0.001


@pytest.mark.slow
def test_ranks_are_uniform_when_the_truth_comes_from_the_prior():
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(1) as executor:
        study = popinfer.simulation_study(
            partial(cohort.simulate, priors=PROPER),
            partial(quick, priors=PROPER),
            replicates=40,
            quantities=["SSB", "Fbar", "psi", "sigma_F"],
            executor=executor,
            progress=False,
        )
    assert study.failures.empty and study.data["covered"].mean() > 0.88
    for _, rows in study.data.groupby("quantity"):
        assert stats.kstest(rows["rank"], "uniform").pvalue > 0.001


def reference_stock(name):
    return cohort.read_lowestoft(reference_path("cohort", name))


def difference_from_sam(fit, name, quantity):
    sam = reference_json("cohort")[name][quantity.lower()]
    ours = fit.predict().query("quantity == @quantity and year <= 2014").set_index("year")
    return (ours["estimate"] / pd.Series(sam["estimate"], sam["years"]) - 1).abs().median()


def test_cod_agrees_with_sam():
    fit = cohort.assess(reference_stock("nscod"), fbar_ages=(2, 4), progress=False)
    assert difference_from_sam(fit, "nscod", "SSB") <= 0.06
    assert difference_from_sam(fit, "nscod", "Fbar") <= 0.06
    assert fit.diagnostics().loc["R-hat", "value"] < 1.02


@pytest.mark.slow
def test_herring_with_varying_selectivity_agrees_with_sam():
    stock = reference_stock("nsher").between(1984, 2014)
    fit = cohort.assess(stock, selectivity="varying", fbar_ages=(2, 6), progress=False)
    assert difference_from_sam(fit, "nsher", "SSB") <= 0.08
    assert fit.diagnostics().loc["R-hat", "value"] < 1.02


@pytest.mark.slow
@pytest.mark.parametrize(("first", "last", "drives"), [(2000, 2014, True), (1963, 2015, False)])
def test_the_bound_drives_only_the_short_cod_series(first, last, drives):
    stock = reference_stock("nscod").between(first, last)
    found = cohort.compare_priors(
        stock, families=["reference", "jeffreys"], fbar_ages=(2, 4), progress=False
    )
    assert found.bound_matters == drives == found.verdict.startswith("The bound drives the answer")
    assert status(found, "mass near the bound") == ("warn" if drives else "pass")
