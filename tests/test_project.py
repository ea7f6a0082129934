"""What must hold of the notebooks and the package as a whole."""

import importlib
import json
import re
import subprocess
import sys

import nbformat
import pytest

from popinfer import datasets
from support import ROOT
from website.project import directives, notebooks


def test_a_likelihood_fit_imports_no_sampler_and_no_authoring_tool():
    chapters = [path.parent.name for path in ROOT.glob("popinfer/*/__init__.py")]
    program = (
        f"import sys, popinfer; [getattr(popinfer, name) for name in {chapters}];"
        "popinfer.schaefer.fit_equilibrium(popinfer.datasets.load('yellowfin')).summary();"
        "print(*sys.modules)"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    )
    assert {"pymc", "pytensor", "arviz", "nbdev", "fastcore"} & set(loaded.stdout.split()) == set()


@pytest.mark.parametrize("name", datasets.catalogue().index)
def test_each_example_table_has_its_credit_and_units(name):
    table = datasets.load(name)
    assert len(table) and table.attrs["citation"] and table.attrs["provenance"]
    assert table.attrs["units"] and set(table.attrs["units"]) <= set(table.columns)
    assert f"`{name}`" in (ROOT / "data" / "SOURCES.md").read_text(encoding="utf-8")


@pytest.mark.project
@pytest.mark.parametrize("path", notebooks(), ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_saved_outputs_are_small_and_clean(path):
    assert path.stat().st_size < 1_000_000
    for cell in nbformat.read(path, as_version=4).cells:
        if "fig-alt" in directives(cell.source):
            assert any("image/png" in output.get("data", {}) for output in cell.outputs)
        for output in cell.get("outputs", []):
            assert output.output_type != "error" and output.get("name") != "stderr"
            if output.get("data", {}).pop("image/png", None):
                assert directives(cell.source).get("fig-alt"), cell.source
            assert not re.search(
                r"/(home|root|tmp|work|Users)/|site-packages|<progress| at 0x", json.dumps(output)
            )


@pytest.mark.parametrize("name", ["schaefer", "foi", "mrds", "scaup", "priors", "cohort"])
def test_tab_completion_offers_only_public_names(name):
    chapter = importlib.import_module(f"popinfer.{name}")
    assert dir(chapter) == sorted(chapter.__all__)
    assert all(getattr(chapter, public).__doc__ for public in dir(chapter))
