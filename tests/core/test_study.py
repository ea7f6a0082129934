import gzip
import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import loky
import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import popinfer
from popinfer import DataError, schaefer, simulation_study
from popinfer.core import replicates
from support import ROOT, status

study = partial(simulation_study, progress=False)
FISHERY = partial(
    schaefer.simulate_equilibrium, schaefer.YieldCurve(1, 1000), np.linspace(100, 800, 12), sigma=10
)
PLAIN_FIT = partial(schaefer.fit_equilibrium, method="ols")


def one_normal(seed):
    table = pd.DataFrame({"x": [np.random.default_rng(seed).normal(3, 2)]})
    table.attrs["truth"] = {"mean": 3}
    return table


def shifted(table):
    x = table.x[0] + 1
    return pd.DataFrame({"estimate": x, "lower": x - 2, "upper": x + 2}, ["mean"])


def test_measures_against_theory():
    found = study(one_normal, shifted, replicates=1500)
    summary, coverage = found.summary(), stats.norm.cdf(0.5) - stats.norm.cdf(-1.5)
    theory = {
        "mean bias": (1, 2),
        "mean RMSE": (np.sqrt(5), np.sqrt(48 / 20)),
        "mean coverage": (coverage, np.sqrt(coverage * (1 - coverage))),
    }
    for row, (value, sd) in theory.items():
        assert summary.loc[row, "estimate"] == approx(value, abs=3 * sd / np.sqrt(1500))
        assert summary.loc[row, "se"] == approx(sd / np.sqrt(1500), rel=0.1)
    assert status(found, "coverage of mean") == "warn"
    assert found.plot()[0].has_data()


def test_failures_are_counted():
    def fussy(table):
        if table.x[0] > 3:
            raise DataError("too large")
        return shifted(table)

    found = study(one_normal, fussy, replicates=100)
    assert 30 < len(found.failures) == 100 - len(found.data) < 70
    assert found.summary().loc["share of fits failed", "estimate"] == len(found.failures) / 100
    assert "too large" in found.warnings[0]


def test_an_optimiser_that_gives_up_is_a_failed_fit():
    def sometimes(table):
        if table["catch"].iloc[0] % 1 < 0.5:
            raise RuntimeError("Optimal parameters not found")
        return PLAIN_FIT(table)

    reasons = study(FISHERY, sometimes, replicates=10).failures["reason"]
    assert 0 < len(reasons) < 10 and reasons.str.contains("not found").all()


def test_a_job_inside_a_job_starts_no_processes(monkeypatch):
    monkeypatch.setattr(replicates, "_WORTH_PROCESSES", -1)

    def inner(rng):
        return set(replicates.replicate(lambda rng: os.getpid(), 6, progress=False))

    with ThreadPoolExecutor(1) as one:
        assert replicates.replicate(inner, 2, executor=one, progress=False) == [{os.getpid()}] * 2


def test_the_elements_of_a_vector_have_ranks(tmp_path):
    stored = ROOT / "tests" / "saved" / "v1_cohort.json.gz"
    (path := tmp_path / "fit.json").write_bytes(gzip.decompress(stored.read_bytes()))
    fit = popinfer.load(path)
    stock = replace(
        fit.stock, attrs={"truth": fit.summary()["estimate"].filter(like="q[").to_dict()}
    )
    ranks = study(lambda seed: stock, lambda data: fit, replicates=2).data["rank"]
    assert ranks.tolist() == [0.5] * 4


def test_a_fault_in_the_call_is_not_a_failed_fit():
    with pytest.raises(LookupError, match=r"Those that are: \['mean'\]"):
        study(one_normal, shifted, quantities=["MSY"])
    with pytest.raises(ValueError, match="Every fit failed.*not known"):
        study(FISHERY, partial(PLAIN_FIT, curve="pella"), replicates=3)


@pytest.fixture(scope="module")
def alone():
    with ThreadPoolExecutor(1) as one:
        return study(FISHERY, PLAIN_FIT, replicates=40, seed=4, executor=one).data


def test_any_number_of_workers_gives_the_same_numbers(alone):
    with loky.ProcessPoolExecutor(2) as processes:
        for executor in (None, processes):
            assert study(FISHERY, PLAIN_FIT, replicates=40, seed=4, executor=executor).data.equals(
                alone
            )


def test_a_dask_worker_is_killed_part_way(alone, tmp_path):
    distributed = pytest.importorskip("distributed", reason="needs the dask extra")
    import psutil

    def marked_fit(table):
        (tmp_path / f"{psutil.Process().pid}-{time.time_ns()}").touch()
        time.sleep(0.1)
        return schaefer.fit_equilibrium(table, method="ols")

    killed = []

    def kill_a_busy_worker():
        for _ in range(6000):
            if len(begun := list(tmp_path.iterdir())) >= 8:
                psutil.Process(int(begun[0].name.split("-")[0])).kill()
                return killed.append(len(begun))
            time.sleep(0.02)

    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        threading.Thread(target=kill_a_busy_worker, daemon=True).start()
        found = study(FISHERY, marked_fit, replicates=40, seed=4, executor=client.get_executor())
    assert killed and killed[0] < 40
    assert found.data.equals(alone)
