"""Helpers that the tests of several chapters share."""

import json
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
REFERENCE = Path(os.environ.get("POPINFER_REFERENCE", ROOT.parent / "shared" / "reference"))
_ABSENT = "the outside reference data are absent; set POPINFER_REFERENCE to their folder"


def reference_path(folder, name):
    """A file of outside reference data. Skips the test where there is none."""
    if not (REFERENCE / folder).is_dir():
        pytest.skip(_ABSENT)
    return REFERENCE / folder / name


def reference_json(folder):
    return json.loads(reference_path(folder, "expected.json").read_text(encoding="utf-8"))


def reference_case(folder, case_id):
    return next(case for case in reference_json(folder)["cases"] if case["id"] == case_id)


def reference_cases(folder, keep=lambda case: True):
    """The cases of a folder as pytest parameters, or one skipped parameter."""
    if not (REFERENCE / folder).is_dir():
        return [pytest.param(None, marks=pytest.mark.skip(reason=_ABSENT))]
    cases = [pytest.param(c, id=c["id"]) for c in reference_json(folder)["cases"] if keep(c)]
    assert cases, f"no case of {folder} was selected"
    return cases


def status(fit, check):
    return fit.diagnostics().loc[check, "status"]
