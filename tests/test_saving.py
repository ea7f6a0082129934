"""Saved fits and reports, for every kind of result."""

import gzip
import json
import os

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup

import popinfer
from popinfer import DataError, datasets, foi, mrds
from popinfer.core import sampling, storage
from saved_results import BAYESIAN, FOLDER, LIKELIHOOD


@pytest.fixture
def path(tmp_path):
    return tmp_path / "fit.json"


@pytest.mark.parametrize(
    "name", [*LIKELIHOOD, *(pytest.param(n, marks=pytest.mark.slow) for n in BAYESIAN)]
)
def test_a_loaded_result_is_as_before(name, path):
    result = (LIKELIHOOD | BAYESIAN)[name]()
    result.save(path)
    loaded = popinfer.load(path)
    assert type(loaded) is type(result) and storage.saved_text(loaded) == path.read_text()
    for method in ("summary", "diagnostics", "predict"):
        pd.testing.assert_frame_equal(getattr(loaded, method)(), getattr(result, method)())


@pytest.mark.parametrize("stored", sorted(FOLDER.glob("*.json.gz")), ids=lambda path: path.name)
def test_files_of_every_release_open_and_report(stored, path):
    path.write_bytes(gzip.decompress(stored.read_bytes()))
    compiled, loaded = sampling.compilations, popinfer.load(path)
    estimates = json.loads(
        stored.with_name(stored.name.replace(".json.gz", ".estimates.json")).read_text()
    )
    assert loaded.summary()["estimate"].to_dict() == pytest.approx(estimates, rel=1e-6, nan_ok=True)
    assert len(loaded.predict())
    loaded.report(report := path.with_suffix(".html"))
    page = BeautifulSoup(report.read_text(encoding="utf-8"), "html.parser")
    assert page.img["src"].startswith("data:") and all(image["alt"] for image in page.select("img"))
    assert not page.select("script, link, [href]") and "Seed" in page.text
    assert len(page.select("section")[-1].select("p")) >= 2  # the method and the software
    assert sampling.compilations == compiled
    if hasattr(loaded, "trace"):
        assert loaded.priors.columns.tolist() == ["prior", "lower", "upper"]
        assert all(words in page.text for words in loaded.priors["prior"])


def test_every_kind_has_a_stored_file():
    stored = {file.name for file in FOLDER.iterdir()}
    assert {f"v{storage.FORMAT_VERSION}_{name}.json.gz" for name in LIKELIHOOD | BAYESIAN} <= stored


def resealed(text, old, new):
    assert old in text
    saved = json.loads(text.replace(old, new))
    return json.dumps(saved | {"sha256": storage._checksum(saved["result"])})


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: text[:900], "damaged"),
        (lambda text: text.replace("1969", "1968"), "checksum"),
        (lambda text: text.replace('"version":1', '"version":99'), "newer popinfer"),
        (lambda text: "year,catch\n", "not written by popinfer"),
        (lambda text: "[]", "not written by popinfer"),
        (lambda text: "[" * 100_000, "damaged"),
        (lambda text: resealed(text, "schaefer.YieldCurve", "pathlib.Path"), "damaged"),
    ],
)
def test_damaged_and_newer_files(path, spoil, message):
    path.write_text(spoil(storage.saved_text(LIKELIHOOD["equilibrium"]())))
    with pytest.raises(DataError, match=message):
        popinfer.load(path)


@pytest.mark.parametrize(("name", "formula"), [("distance", "~ HBT"), ("spline", "~ sex")])
def test_a_formula_in_a_file_cannot_run_code(path, capsys, name, formula):
    path.write_text(resealed(storage.saved_text(LIKELIHOOD[name]()), formula, "~ print(12345)"))
    with pytest.raises(ValueError, match="not allowed"):
        popinfer.load(path).predict()
    assert "12345" not in capsys.readouterr().out


def test_a_failed_save_leaves_the_old_file(path, monkeypatch):
    def disk_full(_):
        raise OSError("No space left on device")

    path.write_text("last year's fit")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(OSError, match="No space"):
        LIKELIHOOD["equilibrium"]().save(path)
    assert path.read_text() == "last year's fit" and list(path.parent.iterdir()) == [path]


def test_a_users_own_hazard_is_given_again(path):
    def hazard(rate):
        return foi.Hazard(name="Fading", rate=rate, start={"top": 0.1, "fade": 0.02})

    mine = hazard(lambda age, top, fade: top * np.exp(-fade * age))
    fit = foi.fit(datasets.load("rubella_uk"), model=mine)
    fit.save(path)
    assert popinfer.load(path, model=mine).predict([5]).equals(fit.predict([5]))
    with pytest.raises(DataError, match="model of your own, 'Fading'"):
        popinfer.load(path)
    with pytest.raises(DataError, match="values differ"):
        popinfer.load(path, model=hazard(lambda age, top, fade: top / (1 + fade * age)))


def test_labels_stay_text_in_a_report_and_a_table(path):
    label = "=1+1<script>$x_{$"
    table = mrds.simulate(20, seed=1)
    table["Region.Label"] = np.where(table["Sample.Label"] > 10, label, "south")
    fit = mrds.fit(table, truncation=80)
    fit.report(path)
    page = BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")
    assert f"N[{label}]" in page.text and not page.select("script")
    assert f"\n'{label}," in storage.csv_text(fit.strata())
