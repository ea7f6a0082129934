"""Every page of the built site, as a reader meets it."""

import re
from functools import cache
from urllib.parse import unquote, urlparse

import pytest
from bs4 import BeautifulSoup

from browsing import watched_page
from website.api import public_modules
from website.project import NOTEBOOKS, SITE, notebooks

pytestmark = pytest.mark.project
SOURCES = [*notebooks(), *NOTEBOOKS.rglob("*.md")]
PAGES = sorted(source.relative_to(NOTEBOOKS).with_suffix(".html").as_posix() for source in SOURCES)
PAGES += [f"api/{m.__name__.partition('.')[2] or 'index'}.html" for m in public_modules()]


@cache
def parsed(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


@cache
def anchors(path):
    return {tag["id"] for tag in parsed(path).select("[id]")}


@pytest.fixture(scope="module")
def phone(browser):
    return watched_page(browser, width=375)


@pytest.mark.parametrize("name", PAGES)
def test_page_on_a_phone(phone, site, name):
    page, faults = phone
    faults.clear()
    page.goto(site + name)
    page.wait_for_function("!document.querySelector('.explorer:not([data-frame])')")
    assert faults == []
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    assert page.evaluate("[...document.images].filter(i => !i.alt || !i.naturalWidth).length") == 0
    prose = page.evaluate(
        """() => {
          const main = document.querySelector("main").cloneNode(true);
          main.querySelectorAll("pre, code, script, style").forEach(node => node.remove());
          return main.textContent;
        }"""
    )
    assert re.findall(r".{0,30}(?:\\[a-zA-Z(\[]|\$|:::|#\|).{0,30}", prose) == []


@pytest.mark.parametrize("name", PAGES)
def test_links(name):
    path = SITE / name
    for link in parsed(path).select("a[href]"):
        address = urlparse(link["href"])
        if address.scheme:
            continue
        target = (path.parent / unquote(address.path)).resolve() if address.path else path
        target = target / "index.html" if target.is_dir() else target
        assert target.is_file() and target.suffix != ".ipynb", link["href"]
        assert not address.fragment or unquote(address.fragment) in anchors(target), link["href"]


def test_the_sidebar_lists_every_page():
    links = parsed(SITE / "index.html").select("#quarto-sidebar a[href]")
    assert set(PAGES) - {link["href"].removeprefix("./") for link in links} == set()


def test_maths_is_typeset_and_source_is_folded():
    page = parsed(SITE / "schaefer" / "curves.html")
    assert page.select("math[display=block] mfrac")
    assert any("class YieldCurve" in fold.get_text() for fold in page.select("details:not([open])"))


def test_functions_and_tildes_are_set_as_operators():
    page = parsed(SITE / "mrds" / "hierarchy.html")
    assert {"log", "∼"} <= {operator.text for operator in page.select("math mo")}


def test_a_fold_names_its_source_plainly():
    titles = [title.text for title in parsed(SITE / "core" / "study.html").select("summary")]
    assert "Source of simulation_study" in titles


def test_the_api_lists_fields_and_gives_options_as_they_are_typed():
    chapter, front = (parsed(SITE / "api" / name).main for name in ("foi.html", "index.html"))
    assert '"farrington"' in [code.text for code in chapter.select("li code")]
    assert "“" not in chapter.text and ".suggested" in chapter.text
    assert all(name in front.text for name in (".loglik", ".trace", "Result.diagnostics"))


def test_search_by_keyboard(browser, site):
    page, faults = watched_page(browser)
    page.goto(site)
    page.keyboard.press("Tab")
    assert page.evaluate("document.activeElement.textContent") == "Skip to the content"
    page.keyboard.press("/")
    page.keyboard.type("Gobindsagar")
    page.locator("a[href*='schaefer/index.html']", has_text="Gobindsagar").first.wait_for()
    assert faults == []
