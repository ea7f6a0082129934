from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from popinfer import DataError, scaup
from popinfer.scaup.dynamic_programming import DecisionProcess, stationary_distribution
from support import reference_json, status

PAPER_N = [3.893, 4.219, 4.404, 4.648, 4.746, 4.866]
PAPER_H = [0.388, 0.380, 0.374, 0.363, 0.358, 0.351]


@pytest.fixture(scope="module")
def reference():
    decision = reference_json("harvest")["decision"]
    points = pd.DataFrame({name: decision["points"][name] for name in ("r", "K", "q", "weight")})
    return decision, points.assign(process_variance=0.008)


@pytest.fixture(scope="module")
def points():
    return scaup.parameter_points(scaup.published_posterior())


@pytest.fixture(scope="module")
def policy(points):
    return scaup.optimize_policy(points, msy_fraction=0.95)


def test_table_2(reference):
    decision, points = reference
    table = scaup.policy_table(points)
    assert table["mean N"].tolist() == approx(PAPER_N, abs=0.10)
    assert table["mean H"].tolist() == approx(PAPER_H, abs=0.012)
    assert table.iloc[0].tolist() == approx(
        decision["candidates"]["cobb_douglas_calibrated"]["rows"][0][:6], abs=1e-3
    )


@pytest.mark.parametrize(("name", "a"), [("msy", 1.0), ("closed_form_96", 2 / 3)])
def test_policies_match_the_reference_and_quantecon(reference, name, a):
    from quantecon.markov import DiscreteDP

    decision, points = reference
    policy = scaup.optimize_policy(points, reward=lambda N, H: H**a * N ** (1 - a))
    table = policy.predict()
    assert table["estimate"].tolist() == approx(decision["policies"][name])

    N, H = table["population"].to_numpy()[:, None], 0.05 * np.arange(101)
    worst = np.min([N + p.r * N * (1 - N / p.K) - p.q * H for p in points.itertuples()], axis=0)
    rewards = np.where((worst >= 1) | (H == 0), H**a * N ** (1 - a), -np.inf)
    peer = DiscreteDP(rewards, policy.transitions(), 0.999999).solve("policy_iteration")
    assert H[peer.sigma] == approx(table["estimate"].to_numpy())


@given(st.integers(0, 10_000))
def test_policy_iteration_beats_every_other_policy(seed):
    rng = np.random.default_rng(seed)
    process = DecisionProcess(rng.normal(size=(4, 3)), rng.dirichlet(np.ones(4), (4, 3)))

    def gain(policy):
        return stationary_distribution(process.chain(policy)) @ process.rewards[range(4), policy]

    best = max(gain(np.array(policy)) for policy in product(range(3), repeat=4))
    assert gain(process.policy_iteration()) == approx(best)


def test_the_points_follow_the_papers_rule():
    draws = pd.DataFrame(
        np.random.default_rng(0).uniform(size=(100_000, 3)), columns=["r", "K", "q"]
    )
    points = scaup.parameter_points(draws)
    margin = points.groupby("r")["weight"].sum()
    assert margin.index.tolist() == approx([0.15, 0.5, 0.85], abs=0.01)
    assert margin.tolist() == approx([0.3, 0.4, 0.3], abs=1e-4)
    assert len(scaup.parameter_points(draws.assign(K=draws.r))) == 9
    assert len(scaup.parameter_points(draws, levels=5)) == 125


def test_the_shoulder_takes_its_share(points, policy):
    most = scaup.optimize_policy(points).performance()
    assert policy.performance()["mean H"] / most["mean H"] == approx(0.95, abs=0.002)


def test_simulation_agrees_with_the_stationary_distribution(policy):
    exact, simulated = policy.performance(), policy.performance(years=40_000, seed=1)
    assert simulated["mean N"] == approx(exact["mean N"], abs=0.06)
    assert simulated["mean H"] == approx(exact["mean H"], abs=0.012)


@pytest.mark.parametrize("unit", [1e6, 4567.0])
def test_other_units_and_scales(points, policy, unit):
    scaled = scaup.optimize_policy(points.assign(K=points.K * unit), msy_fraction=0.95)
    tolerance = 1e-9 if unit == 1e6 else 0.02  # the second has a grid of its own
    assert (scaled.summary()["estimate"] / unit).tolist() == approx(
        policy.summary()["estimate"].tolist(), rel=tolerance
    )


def test_packages(points):
    exact = {"closed": 0, "short": 0.2, "long": 0.6}
    loose = {"closed": 0, "short": (0.2, 0.15), "long": (0.6, 0.45)}
    sure, unsure = (scaup.optimize_policy(points, packages=p) for p in (exact, loose))
    assert [unsure.package(n) for n in (1.5, 8)] == ["closed", "long"]
    assert unsure.performance()["mean H"] < sure.performance()["mean H"]
    assert unsure.performance().iloc[2:].sum() == approx(100)
    row = unsure.predict(8).iloc[0]
    assert row["lower"] < 0.6 < row["upper"]


def test_fixed_parameters_are_riskier(policy):
    risk = policy.risk(4, threshold=2.5, survey_cv=0.3)
    below = risk["% ever below threshold"]
    assert below.iloc[0] < below.iloc[1] and risk["mean N"].iloc[2] != risk["mean N"].iloc[1]
    assert risk.equals(policy.risk(4, threshold=2.5, survey_cv=0.3))


def test_a_grid_that_holds_the_population_is_flagged(points):
    cramped = scaup.optimize_policy(points, populations=np.linspace(1, 3, 41))
    assert status(cramped, "years at the edge of the grid") == "warn"


def test_what_moved(points, policy):
    faster = scaup.optimize_policy(points.assign(r=2 * points.r), msy_fraction=0.95)
    moved = scaup.what_moved(policy, faster, population=4)
    assert moved.loc["mean r", "change"] == approx(moved.loc["mean r", "before"])
    assert moved.loc["mean K", "change"] == 0 < moved.loc["harvest at this population", "change"]


@pytest.mark.parametrize("population", [0.5, 3_500_000, np.nan, [4, 11]])
def test_a_population_off_the_grid(policy, population):
    with pytest.raises(DataError, match="outside the policy's grid, 1 to 10"):
        policy.harvest(population)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"msy_fraction": 95}, "between 0.5 and 1"),
        ({"msy_fraction": 0.9, "reward": min}, "not both"),
        ({"reward": lambda N, H: np.log(H)}, "finite"),
        ({"populations": [1, 2, 4]}, "evenly"),
        ({"packages": {"only": 1}}, "2 to 50"),
        ({"process_variance": 0}, "above zero"),
        ({"levels": 50}, "past the limit"),
    ],
)
def test_bad_options(points, options, message):
    with pytest.raises(ValueError, match=message):
        scaup.optimize_policy(points, **options)
