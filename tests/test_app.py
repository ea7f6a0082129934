"""The app's widgets, driven from Python."""

import base64
import re
from datetime import datetime

import pytest

import popinfer
from popinfer import datasets
from popinfer.app.pages import PAGES
from popinfer.app.workbench import Workbench
from support import reference_path


def upload(bench, files):
    bench.source.upload.value = [
        {
            "name": name,
            "type": "",
            "size": len(content),
            "content": memoryview(content),
            "last_modified": datetime.now(),
        }
        for name, content in files.items()
    ]


def download(bench, name):
    return base64.b64decode(
        re.search(rf'download="{name}" href="[^,]*,([^"]*)', bench.answer.value)[1]
    ).decode()


def role(bench, name):
    return next(box for box in bench.source.roles.children if box.description == name)


def models():
    for chapter, page in PAGES.items():
        for name, calls in page.models.items():
            samples = any(option.name == "draws" for option in calls[0].options)
            yield pytest.param(chapter, name, marks=[pytest.mark.slow] * samples)


@pytest.mark.parametrize(("chapter", "model"), list(models()))
def test_every_model_fits_its_example(chapter, model):
    bench = Workbench(PAGES[chapter])
    suited = [example for example, best in bench.page.examples.items() if best == model]
    bench.source.example.value = suited[0] if suited else bench.source.example.value
    bench.model.value = model
    for label, text in {
        "Ages that bound the pieces": "0, 5, 15, 45",
        "Draws from each chain": "100",
    }.items():
        if label in bench.boxes:
            bench.boxes[label].value = text
    bench.fit()
    assert bench.results, bench.answer.value
    assert "<img" in bench.answer.value


def test_the_code_repeats_an_analysis_of_an_odd_file(tmp_path, monkeypatch):
    table = (
        datasets.load("yellowfin")
        .set_axis(["Jahr", "Fang'); <i>(t)", "effort"], axis=1)
        .assign(cpue=1)
    )
    content = table.to_csv(index=False, sep=";").encode("utf-16")
    bench = Workbench(PAGES["schaefer"])
    upload(bench, {"it's mine.csv": content})
    bench.fit()
    assert (
        "has no year column" in bench.answer.value
        and "<i>" not in bench.answer.value + bench.source.preview.value
    )

    role(bench, "year").value, role(bench, "catch").value, role(bench, "cpue").value = (
        *table.columns[:2],
        "(none)",
    )
    bench.boxes["Curve"].value = "fox"
    bench.fit()
    assert bench.results[0].yield_curve.msy == pytest.approx(179_941, abs=1)

    monkeypatch.chdir(tmp_path)
    (tmp_path / "it's mine.csv").write_bytes(content)
    (tmp_path / "fit.json").write_text(download(bench, "result.json"))
    exec(download(bench, "repeat_result.py"), names := {})
    assert names["result"].summary().equals(bench.results[0].summary())
    assert popinfer.load("fit.json").summary().equals(bench.results[0].summary())


def test_an_old_answer_never_stands_beside_new_data():
    bench = Workbench(PAGES["schaefer"])
    bench.fit()
    upload(bench, {"doubtful.csv": b"year;catch;effort\n1971;1.158;5\n"})
    assert (bench.answer.value, bench.button.disabled) == ("", True)
    assert "decimal=" in bench.source.preview.value
    bench.source.reading["decimal"].value = ","
    assert bench.source.data["catch"].tolist() == [1158] and not bench.button.disabled


def test_a_folder_of_lowestoft_files():
    bench = Workbench(PAGES["cohort"])
    upload(
        bench,
        {file.name: file.read_bytes() for file in reference_path("cohort", "nscod").iterdir()},
    )
    assert bench.source.data.years[0] == 1963 and "read_lowestoft" in bench.source.code


def test_a_decimal_comma_in_a_box_is_refused():
    bench = Workbench(PAGES["foi"])
    bench.boxes["Test sensitivity"].value = "0,95"
    bench.fit()
    assert "point for decimals" in bench.answer.value and not bench.button.disabled
