"""The likelihood fit: known truth, independent calculations, properties and bad input."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize, stats

import popinfer
from popinfer import DataError, PopinferWarning, datasets, schaefer
from support import status

RATES = np.r_[np.linspace(0.05, 0.38, 13), np.linspace(0.3, 0.08, 12)]


def simulated(**changes):
    settings = {"r": 0.4, "K": 1000, "sigma": 0.1, "q": 0.01, "harvest_rate": RATES}
    return schaefer.simulate_dynamic(**settings | changes)


def biomass(r, K, catch):
    path = [K]
    for taken in catch:
        path.append(path[-1] + r * path[-1] * (1 - path[-1] / K) - taken)
        if path[-1] <= 0:
            return None
    return np.array(path)


@pytest.fixture(scope="module")
def albacore():
    return schaefer.fit_dynamic(datasets.load("albacore"))


@pytest.mark.parametrize(
    "truth, options",
    [
        ({}, {}),
        ({"curve": "fox", "r": 0.25}, {"curve": "fox"}),
        ({"curve": "pella_tomlinson", "shape": 3, "r": 0.7}, {"curve": "pella_tomlinson"}),
        ({"initial_depletion": 0.5}, {"initial_depletion": "estimate"}),
        ({"initial_depletion": 0.5}, {"initial_depletion": 0.5}),
        ({"q": [0.01, 3]}, {"indices": ["cpue1", "cpue2"]}),
    ],
)
def test_almost_exact_data_give_the_truth(truth, options):
    table = simulated(sigma=1e-4, **truth)
    found = schaefer.fit_dynamic(table, **options).summary()["estimate"]
    names = [name for name in found.index if "sigma" not in name]
    assert found[names].tolist() == approx([table.attrs["truth"][name] for name in names], 0.005)


def test_ar1_likelihood_is_the_multivariate_normal_across_gaps():
    table = simulated(phi=0.6)
    table.loc[[3, 4, 11], "cpue"] = np.nan
    fit = schaefer.fit_dynamic(table, ar1=True)
    r, K, q, phi, sigma = fit.summary()["estimate"][["r", "K", "q", "phi", "sigma"]]
    errors = np.log(table["cpue"] / (q * biomass(r, K, table["catch"])[:-1])).dropna()
    lags = np.abs(np.subtract.outer(errors.index.values, errors.index.values))
    normal = stats.multivariate_normal(cov=sigma**2 / (1 - phi**2) * phi**lags)
    assert fit.loglik == approx(normal.logpdf(errors))
    assert popinfer.compare(fit, schaefer.fit_dynamic(table))["parameters"].sum() == 5 + 4


@pytest.mark.parametrize("name", ["MSY", "K", "q"])
def test_limits_lie_on_the_cut_off_of_a_separately_computed_profile(albacore, name):
    _, catch, cpue = datasets.load("albacore").to_numpy().T

    def squares(r, K, q=None):
        if (path := biomass(r, K, catch)) is None:
            return 1e3
        errors = np.log(cpue / path[:-1])
        return ((errors - (errors.mean() if q is None else np.log(q))) ** 2).sum()

    def profile(value):
        if name == "q":
            start = [1.2 * value, 70 / value]
            return optimize.minimize(lambda x: squares(*x, value), start, method="Nelder-Mead").fun
        rates = np.linspace(0.1, 0.55, 4000)
        return min(squares(r, 4 * value / r if name == "MSY" else value) for r in rates)

    table = albacore.summary()
    least = squares(*table["estimate"][["r", "K"]])
    for limit in table.loc[name, ["lower", "upper"]]:
        assert np.sqrt(20 * (profile(limit) / least - 1)) == approx(stats.t.ppf(0.975, 20), 0.01)


@pytest.mark.slow
def test_the_interval_of_msy_covers():
    study = popinfer.simulation_study(
        simulated, schaefer.fit_dynamic, replicates=150, quantities=["MSY"], progress=False
    )
    assert study.failures.empty and 0.9 < study.summary().loc["MSY coverage", "estimate"] < 0.995


def test_kilograms_and_row_order_change_only_the_units(albacore):
    table = datasets.load("albacore").sample(frac=1, random_state=0)
    found = schaefer.fit_dynamic(table.assign(catch=1e6 * table["catch"])).summary()
    units = pd.Series({"MSY": 1e6, "B_MSY": 1e6, "K": 1e6, "E_MSY": 1e6, "q": 1e-6})
    expected = albacore.summary().mul(units.reindex(found.index, fill_value=1), axis=0)
    pd.testing.assert_frame_equal(found, expected, rtol=1e-3, atol=0)


def test_the_same_call_gives_the_same_answer(albacore):
    again = schaefer.fit_dynamic(datasets.load("albacore"))
    assert again.summary().equals(albacore.summary())
    assert again.project([15]).equals(albacore.project([15]))


def test_indices_may_start_and_end_in_other_years_than_the_catch():
    full = simulated(q=[0.01, 2, 5], sigma=0.03)
    catch, indices = full[["year", "catch"]][:-2], full.drop(columns="catch")
    indices.loc[15:, "cpue1"] = indices.loc[:5, "cpue2"] = indices.loc[:17, "cpue3"] = np.nan
    with pytest.warns(PopinferWarning, match="Not used: cpue2 in 25"):
        fit = schaefer.fit_dynamic(catch, indices=indices)
    assert fit.residuals().groupby("index")["year"].max().tolist() == [15, 24, 24]
    assert fit.summary().loc["MSY", "estimate"] == approx(100, 0.03)
    retrospective = fit.retrospective(3)
    assert retrospective.data["year"].tolist() == [22, 21, 20]
    assert "Peel 2 is without cpue3" in retrospective.warnings[0]
    by_hand = schaefer.fit_dynamic(catch[:-1], indices=indices[:-2]).summary()["estimate"]
    assert retrospective.predict().query("peel == 1")["MSY"].iloc[0] == approx(by_hand["MSY"])


@pytest.mark.parametrize("noise", [0, 0.02, 0.2])
def test_no_contrast_gives_a_warning_and_no_confident_msy(noise):
    cpue = np.exp(np.random.default_rng(1).normal(0, noise, 25))
    with pytest.warns(PopinferWarning, match="no contrast"):
        fit = schaefer.fit_dynamic(pd.DataFrame({"year": range(25), "catch": 50, "cpue": cpue}))
    assert fit.summary().loc["MSY", "upper"] == np.inf
    fit.plot(), fit.plot_kobe(), fit.plot_indices()


def test_status_by_year_agrees_with_the_summary(albacore):
    last = albacore.predict().query("year == 1989").set_index("quantity").drop(columns="year")
    for name in ("B_over_B_MSY", "F_over_F_MSY"):
        assert last.loc[name].tolist() == approx(
            albacore.summary().loc[name][last.columns].tolist()
        )
    assert (albacore.predict().eval("lower <= estimate <= upper")).all()
    assert albacore.kobe().sum(axis=1).tolist() == approx([1] * 23)
    assert albacore.kobe().idxmax(axis=1)[[1967, 1989]].tolist() == [
        "healthy",
        "overfished and overfishing",
    ]


def test_projections_follow_the_equation_and_agree_with_the_profile(albacore):
    table = simulated(sigma=1e-3)
    ahead = schaefer.fit_dynamic(table).project([60, 130], years=6)
    for catch, rows in ahead.groupby("catch"):
        truth = biomass(0.4, 1000, [*table["catch"], *[catch] * 6])[-7:] / 500
        assert rows["estimate"].tolist() == approx(truth, 0.01)
        assert rows["year"].tolist() == list(range(26, 33))
    assert (ahead["p_stays_above"] <= ahead["p_above"]).all()
    drawn = albacore.project([0]).iloc[0]
    profiled = albacore.predict().query("quantity == 'B_over_B_MSY'").iloc[-1]
    assert [drawn.lower, drawn.upper] == approx([profiled.lower, profiled.upper], 0.03)


def test_saved_fits_and_reports(albacore, tmp_path):
    for result in (albacore, albacore.retrospective(2)):
        result.save(tmp_path / "fit.json")
        loaded = popinfer.load(tmp_path / "fit.json")
        assert loaded.summary().equals(result.summary()) and loaded.warnings == result.warnings
        result.report(tmp_path / "fit.html")
        figures = (tmp_path / "fit.html").read_text(encoding="utf-8").count("<figure>")
        assert figures == (5 if result is albacore else 1)


def test_a_start_that_is_not_unfished_and_an_unused_index_are_reported():
    fit = schaefer.fit_dynamic(simulated()[8:].assign(cpue_survey=1.0))
    assert status(fit, "first catch / largest") == status(fit, "data left out") == "warn"
    with pytest.warns(PopinferWarning, match="Not used: the column 'cpue_se'"):
        schaefer.fit_dynamic(simulated().assign(cpue_se=0.1))


@pytest.mark.parametrize(
    "spoil, options, message",
    [
        (lambda t: t.drop(index=7), {}, "no catch for 8"),
        (lambda t: t.assign(catch=0), {}, "no catch in any year"),
        (lambda t: t.assign(catch=-t["catch"]), {}, "is negative"),
        (lambda t: t.assign(cpue=t["cpue"].mask(t.index == 3, 0)), {}, "row 3.*no logarithm"),
        (lambda t: t.drop(columns="cpue"), {}, "neither a cpue nor an effort"),
        (lambda t: t[:4], {}, "has 4 values"),
        (lambda t: t.assign(year=30 * t["year"]), {}, "limit of 500 years"),
        (lambda t: t, {"indices": ["trawl"]}, "no column 'trawl'"),
        (lambda t: t.assign(Effort=5), {"indices": ["Effort"]}, "not an index of abundance"),
        (lambda t: t, {"indices": simulated()}, "only years and indices"),
    ],
)
def test_bad_data(spoil, options, message):
    with pytest.raises(DataError, match=message):
        schaefer.fit_dynamic(spoil(simulated()), **options)


@pytest.mark.parametrize(
    "options", [{"curve": "x"}, {"shape": 3}, {"initial_depletion": 80}, {"ar1": "yes"}]
)
def test_bad_options(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        schaefer.fit_dynamic(simulated(), **options)


def test_bad_requests(albacore):
    with pytest.raises(DataError, match="zero or more"):
        albacore.project([-1])
    with pytest.raises(DataError, match="too few years"):
        albacore.retrospective(40)
    with pytest.raises(ValueError, match="exhausts"):
        simulated(harvest_rate=None, catch=[300] * 20)
