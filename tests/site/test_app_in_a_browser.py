"""`popinfer explore`, from an installed package, as a newcomer meets it."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest
from playwright.sync_api import expect

from browsing import free_port, serving, watched_page
from popinfer import datasets
from support import ROOT

pytestmark = pytest.mark.project
TOOLS = Path(sys.executable).parent
OUTSIDE = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}


@contextmanager
def opened_app(browser, programs, folder):
    port, log = free_port(), folder / "log"
    command = [programs / "popinfer", "explore", "--no-browser", f"--port={port}"]
    with (
        log.open("w") as output,
        serving(command, port, cwd=folder, env=OUTSIDE, stdout=output, stderr=output) as server,
    ):
        listening = {
            c.laddr.ip for c in psutil.Process(server.pid).net_connections() if c.status == "LISTEN"
        }
        assert listening == {"127.0.0.1"}
        page, faults = watched_page(browser)
        page.set_default_timeout(90_000)
        assert page.request.get(f"http://127.0.0.1:{port}/", max_redirects=0).status != 200
        page.goto(re.search(r"http://127\.0\.0\.1\S+token=\w+", log.read_text())[0])
        yield page
        assert [fault for fault in faults if "outside request" in fault] == []


def upload_a_continental_file(browser, programs, folder):
    table = datasets.load("java_trawl").set_axis(["Year", "Catch (kt)", "Effort"], axis=1)
    (folder / "java.csv").write_text(
        "Java trawl\n\n" + table.to_csv(sep=";", decimal=",", index=False)
    )
    (folder / "broken.csv").write_text('year,catch\n1971,"47\n')
    with opened_app(browser, programs, folder) as page:
        bench = page.locator(".popinfer-workbench").first
        for name, shown in (("broken.csv", "never closed"), ("java.csv", "java.csv: 9 rows")):
            with page.expect_file_chooser() as chooser:
                bench.get_by_role("button", name="Upload").click()
            chooser.value.set_files(folder / name)
            expect(bench).to_contain_text(shown, timeout=60_000)
        bench.get_by_role("button", name="Fit").click()
        expect(bench.get_by_role("row", name=re.compile("^MSY"))).to_contain_text(
            "58.62", timeout=90_000
        )
        expect(bench).to_contain_text("second peak")
        page.screenshot(path=folder / "app.png", full_page=True)
        with page.expect_download() as report:
            bench.get_by_role("link", name="Report").click()
        assert "58.62" in Path(report.value.path()).read_text(encoding="utf-8")


def test_the_app_reads_a_semicolon_decimal_comma_file(browser, tmp_path):
    upload_a_continental_file(browser, TOOLS, tmp_path)


@pytest.mark.slow
def test_a_bayesian_fit_shows_its_progress_and_names_simulated_data(browser, tmp_path):
    with opened_app(browser, TOOLS, tmp_path) as page:
        page.get_by_role("tab", name="Harvest policy").click()
        bench = page.locator(".popinfer-workbench").nth(3)
        bench.get_by_label("Draws from each chain").fill("4000")
        bench.get_by_role("button", name="Fit").click()
        expect(bench).to_contain_text(re.compile("Sampler Progress|To repeat"), timeout=240_000)
        assert "Sampler Progress" in bench.inner_text()
        page.screenshot(path=tmp_path / "progress.png", full_page=True)
        with page.expect_download() as report:
            bench.get_by_role("link", name="Report").click()
        assert "Simulated scaup" in Path(report.value.path()).read_text(encoding="utf-8")
        expect(bench).not_to_contain_text("Sampler Progress")


@pytest.mark.slow
@pytest.mark.parametrize("route", ["wheel", "git"])
def test_installed_use(browser, tmp_path, route):
    def run(*command, cwd=tmp_path):
        return subprocess.run(
            command, cwd=cwd, env=OUTSIDE, check=True, stdout=subprocess.PIPE, text=True
        ).stdout

    source = tmp_path / "source"
    for name in run(
        "git", "ls-files", "--cached", "--others", "--exclude-standard", cwd=ROOT
    ).splitlines():
        if (ROOT / name).is_file():
            (source / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, source / name)
    if route == "wheel":
        run(
            TOOLS / "uv",
            "build",
            "--quiet",
            "--wheel",
            "--python",
            sys.executable,
            "--out-dir",
            tmp_path,
            source,
        )
        target = next(tmp_path.glob("*.whl"))
    else:
        run("git", "init", "--quiet", source)
        run("git", "add", ".", cwd=source)
        run(
            "git",
            "-c",
            "user.name=test",
            "-c",
            "user.email=test@example.invalid",
            "commit",
            "-qm",
            "Test",
            cwd=source,
        )
        target = f"git+{source.as_uri()}"
    programs = tmp_path / "env" / "bin"
    run(TOOLS / "uv", "venv", "--quiet", "--python", sys.executable, programs.parent)
    run(
        TOOLS / "uv",
        "pip",
        "install",
        "--quiet",
        "--python",
        programs / "python",
        "--constraint",
        ROOT / "constraints.txt",
        target,
    )
    shutil.rmtree(source)

    example = re.search(
        r"```python\n(.*?)```", (ROOT / "README.md").read_text(encoding="utf-8"), re.DOTALL
    )[1]
    probe = (
        "import importlib.util as u, popinfer\n"
        "tables = [datasets.load(name) for name in datasets.catalogue().index]\n"
        "print(popinfer.__file__, len(tables), 'tables')\n"
        "print(list(filter(u.find_spec, ['nbdev', 'fastcore', 'jupyterlab', 'dask', 'pytest'])))"
    )
    printed = run(programs / "python", "-c", example + probe)
    assert "182,962" in printed and str(programs.parent) in printed
    assert printed.endswith(f"{len(datasets.catalogue())} tables\n[]\n")
    upload_a_continental_file(browser, programs, tmp_path)
