"""The dynamic and state-space fits against MQMF, JAGS, JABBA and SPiCT."""

import numpy as np
import pytest
from pytest import approx

from popinfer import datasets, schaefer
from support import reference_case, reference_cases, reference_path, status


@pytest.mark.parametrize(
    "case", reference_cases("surplus", lambda c: c.get("model") == "dynamic_observation_error")
)
def test_dynamic_case(case):
    expected, tolerance = case["expected"], case["tolerance"]
    fit = schaefer.fit_dynamic(
        reference_path("surplus", case["data"]),
        curve=case["production"],
        initial_depletion="estimate" if "B_init" in expected["estimates"] else 1,
    )
    table, biomass = fit.summary(), fit.predict().query("quantity == 'biomass'")["estimate"]
    found = table["estimate"].to_dict()
    found |= {"B_init": biomass.iloc[0], "B_last_year": biomass.iloc[-2]}
    found |= {"B_next_year": biomass.iloc[-1], "depletion_next_year": biomass.iloc[-1] / found["K"]}
    found["durbin_watson_log_residuals"] = fit.residual_tests().loc["cpue", "durbin_watson"]
    wanted = expected["estimates"] | {name: expected[name] for name in found if name in expected}
    assert len(wanted) >= 10
    assert {n: found[n] for n in wanted} == approx(wanted, tolerance["estimates_and_derived_rel"])
    assert -fit.loglik == approx(
        expected["negative_log_likelihood"], abs=tolerance["negative_log_likelihood_abs"]
    )
    if "published" in case:
        assert -fit.loglik <= case["published"]["negative_log_likelihood_on_this_file"]

    # MSY is proportional to rK, so the three errors give the correlation.
    r, K, msy = (table["se"] / table["estimate"])[["r", "K", "MSY"]]
    se_log = {"r": r, "K": K}
    if "B_init" in expected["se_log"]:
        slopes = np.array([1, -1, 1])  # in log MSY, log r and log initial depletion
        se_log["B_init"] = np.sqrt(slopes @ fit._maximum.covariance @ slopes)
    assert se_log == approx(expected["se_log"], tolerance["se_log_rel"])
    assert (msy**2 - r**2 - K**2) / (2 * r * K) == approx(
        expected["correlation_log_r_log_K"], abs=tolerance["correlation_abs"]
    )
    if rho := expected.get("mohn_rho_5_peels"):
        ours = fit.retrospective(5).summary()["estimate"][["biomass", "B_over_B_MSY"]].tolist()
        assert ours == approx([rho["B"], rho["B_over_Bmsy"]], abs=tolerance["mohn_rho_abs"])


def test_meyer_and_millar():
    case = reference_case("surplus", "albacore_bayesian_meyer_millar")
    priors = {
        "K": (np.exp(5.042905), 3.7603664**-0.5),
        "r": (np.exp(-1.38), 3.845**-0.5),
        "process_sd": (3.785518, 0.010223),
        "sigma": (1.708603, 0.008613854),
    }
    fit = schaefer.fit_state_space(
        reference_path("surplus", case["data"]), priors=priors, draws=5000, progress=False
    )
    assert not fit.warnings
    trace, tolerance = fit.trace.posterior, case["tolerance"]
    draws = {name: trace[name].values.ravel() for name in ("r", "K", "q", "MSY", "E_MSY")}
    draws["P1989"] = last = trace["depletion"].sel(year=1989).values.ravel()
    draws["P1990"] = last + draws["r"] * last * (1 - last) - 25.3 / draws["K"]
    draws["B1990"] = draws["P1990"] * draws["K"]
    draws["sigma2"], draws["tau2"] = (trace[n].values.ravel() ** 2 for n in ("process_sd", "sigma"))
    for name, expected in case["expected"].items():
        low, median, high = np.quantile(draws[name], [0.025, 0.5, 0.975])
        assert [draws[name].mean(), median] == approx(
            [expected["mean"], expected["median"]], tolerance["mean_and_median_rel"]
        ), name
        assert [draws[name].std(), low, high] == approx(
            [expected[key] for key in ("sd", "q2.5", "q97.5")],
            tolerance["sd_and_tail_quantiles_rel"],
        ), name
    assert np.median(draws["MSY"]) == approx(
        case["expected"]["MSY"]["median"], tolerance["MSY_median_rel"]
    )
    correlation = np.corrcoef(np.log(draws["r"]), np.log(draws["K"]))[0, 1]
    assert correlation == approx(case["correlation_log_r_log_K"], abs=0.02)


def test_msy_is_inside_the_interval_of_spict():
    spict = reference_case("surplus", "albacore_spict_default")["expected"]["MSY_stochastic"]
    albacore = datasets.load("albacore")
    for fit in (schaefer.fit_dynamic(albacore), schaefer.fit_state_space(albacore, progress=False)):
        assert spict["lower95"] < fit.summary().loc["MSY", "estimate"] < spict["upper95"]


def jabba_tables(stock):
    return [reference_path("surplus", f"jabba_{stock}_{t}.csv") for t in ("catch", "cpue", "se")]


@pytest.mark.slow
@pytest.mark.parametrize("q, block", [("uniform", "expected"), ("reference", "with_log_uniform_q")])
def test_swordfish(q, block):
    case = reference_case("surplus", "swordfish_jabba")
    settings, tolerance = case["settings"], case["tolerance"]
    catch, cpue, se = jabba_tables("swordfish")
    lognormal = {"r": "r_prior", "K": "K_prior", "initial_depletion": "psi_prior"}
    priors = {n: (settings[key]["median"], settings[key]["log_sd"]) for n, key in lognormal.items()}
    fit = schaefer.fit_state_space(
        catch,
        indices=cpue,
        se=se,
        curve="pella_tomlinson",
        shape=settings["m"],
        fixed_sd=settings["fixed_sd"],
        priors=priors | {"q": q, "sigma": "vague"},
        progress=False,
    )
    assert status(fit, "R-hat") == status(fit, "effective draws") == "pass"
    ours = {
        "B_over_Bmsy_last_year": "B_over_B_MSY",
        "F_over_Fmsy_last_year": "F_over_F_MSY",
        "sigma_process": "process_sd",
    }
    for name, expected in case[block].items():
        row = fit.summary().loc[ours.get(name, name)]
        within = tolerance["MSY_median_rel" if name == "MSY" else "median_rel"]
        assert row.estimate == approx(expected["median"], within), name
        assert [row.lower, row.upper] == approx(
            [expected["q2.5"], expected["q97.5"]], tolerance["tail_quantiles_rel"]
        ), name


def test_jabba_tables_whose_errors_have_other_names_are_matched_by_position():
    from popinfer.schaefer.stock import read_stock

    catch, cpue, se = jabba_tables("bigeye")
    stock = read_stock(catch, cpue, None, fewest=3, se=se)
    assert stock.names == ("JR2_early", "JR2_late") and stock.catch[0] == 808
    written = np.genfromtxt(se, delimiter=",", skip_header=1)[:, 1:].T
    np.testing.assert_allclose(stock.se[:, :-1], written)
