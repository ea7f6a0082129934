"""The explorers, baked into the site and live in JupyterLab."""

import json
import os
import re
import secrets
import subprocess

import nbformat
import pytest
from playwright.sync_api import expect

from browsing import free_port, serving, watched_page
from popinfer import datasets, schaefer
from website.pages import import_lines
from website.project import NOTEBOOKS, ROOT, directives, notebooks

pytestmark = pytest.mark.project


def explorer_cells(path):
    """The code of each explorer in a notebook, with the imports that it needs."""
    cells = [c.source for c in nbformat.read(path, as_version=4).cells if c.cell_type == "code"]
    imports = [line for cell in cells for line in import_lines(cell)]
    return ["\n".join([*imports, cell]) for cell in cells if "explorer" in directives(cell)]


WITH_EXPLORERS = [path for path in notebooks() if explorer_cells(path)]


DRAWING = "root => [...root.querySelectorAll('svg.marks')].map(c => c.innerHTML).join()"


def drawing(explorer):
    return explorer.evaluate(DRAWING)


def axes(explorer):
    return explorer.locator(".role-axis-label").all_text_contents()


@pytest.mark.parametrize("path", WITH_EXPLORERS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_each_control_works_by_keyboard_with_no_network(browser, site, path):
    page, faults = watched_page(browser)
    page.goto(site + path.relative_to(NOTEBOOKS).with_suffix(".html").as_posix())
    expect(page.locator(".explorer[data-frame]")).to_have_count(
        len(explorer_cells(path)), timeout=30_000
    )
    page.context.set_offline(True)
    for explorer in page.locator(".explorer").all():
        first_axes = axes(explorer)
        for control in explorer.locator("input, select").all():
            expect(control).to_have_accessible_name(re.compile(r"\w"))
            start, frame, before = (
                control.input_value(),
                explorer.get_attribute("data-frame"),
                drawing(explorer),
            )
            is_menu = control.get_attribute("type") is None
            control.press("End" if start == "0" else "Home")
            expect(explorer).not_to_have_attribute("data-frame", frame)
            assert drawing(explorer) != before
            assert axes(explorer) == first_axes
            control.select_option(start) if is_menu else control.fill(start)
            expect(explorer).to_have_attribute("data-frame", frame)
    assert faults == []


def test_the_site_shows_what_python_computes(browser, site):
    page, _ = watched_page(browser)
    page.goto(site + "schaefer/index.html")
    shown, explorer = (
        page.locator(".explorer[data-frame]").first,
        schaefer.explore_yield(datasets.load("yellowfin")),
    )
    expect(page.locator(".explorer[data-frame]")).to_have_count(2)
    setting = {}
    for control, step in zip(explorer.controls, (11, 2, 7), strict=True):
        shown.get_by_label(control.label).fill(str(step))
        setting[control.name] = control.options[step]
    expect(shown.locator("dd")).to_have_text(list(explorer.frame(**setting).readouts.values()))


def test_every_explorer_works_live_under_make_lab(browser, tmp_path):
    cells = [cell for path in WITH_EXPLORERS for cell in explorer_cells(path)]
    kernel = {"kernelspec": {"name": "python3", "display_name": "python3", "language": "python"}}
    notebook = nbformat.v4.new_notebook(
        cells=list(map(nbformat.v4.new_code_cell, cells)), metadata=kernel
    )
    nbformat.write(notebook, tmp_path / "live.ipynb")
    settings = tmp_path / "settings" / "@jupyterlab" / "notebook-extension"
    settings.mkdir(parents=True)
    (settings / "tracker.jupyterlab-settings").write_text(json.dumps({"windowingMode": "none"}))
    port, token = free_port(), secrets.token_hex()
    options = (
        f"--no-browser --port={port} --ServerApp.port_retries=0 "
        "--expose-app-in-browser --LabApp.news_url=None --LabApp.extension_manager=readonly "
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"
    )
    environment = os.environ | {
        "JUPYTER_TOKEN": token,
        "JUPYTERLAB_SETTINGS_DIR": str(tmp_path / "settings"),
        "JUPYTERLAB_WORKSPACES_DIR": str(tmp_path / "workspaces"),
    }
    command = ["make", "lab", f"LAB_OPTIONS={options}", f"LAB_FOLDER={tmp_path}"]
    with serving(command, port, cwd=ROOT, env=environment, stdin=subprocess.DEVNULL):
        page, faults = watched_page(browser)
        page.set_default_timeout(60_000)
        page.goto(f"http://127.0.0.1:{port}/lab/tree/live.ipynb?token={token}")
        kernel = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
        page.wait_for_function(f"{kernel}?.connectionStatus == 'connected'")
        page.evaluate("void jupyterapp.commands.execute('notebook:run-all-cells')")
        expect(page.locator(".explorer")).to_have_count(len(cells), timeout=180_000)
        for explorer in page.locator(".explorer").all():
            explorer.scroll_into_view_if_needed()
            explorer.locator(".role-mark path").first.wait_for(state="attached")
            assert explorer.locator("svg.marks").first.bounding_box()["width"] > 200
            before, slider = drawing(explorer), explorer.get_by_role("slider").first
            at_start = slider.get_attribute("aria-valuenow") == slider.get_attribute(
                "aria-valuemin"
            )
            slider.press("End" if at_start else "Home")
            page.wait_for_function(
                f"([root, before]) => ({DRAWING})(root) != before",
                arg=[explorer.element_handle(), before],
            )
            expect(explorer).not_to_contain_text("No answer")
        page.screenshot(path=tmp_path / "lab.png")
        assert [fault for fault in faults if "outside request" in fault] == []
