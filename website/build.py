"""Stage the pages, render them, and finish them."""

import shutil
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from popinfer.core.widgets import chart_script
from website.api import write_api
from website.finish import finish_page
from website.pages import stage_notebook
from website.project import NOTEBOOKS, ROOT, SITE, STAGE, notebooks


def render(renderer: str) -> None:
    program = shutil.which(renderer, path=Path(sys.executable).parent) or shutil.which(renderer)
    if not program:
        sys.exit(f"{renderer} is not installed.")
    subprocess.run([program, "render", STAGE], check=True)


def build(renderer: str = "smalldocs") -> None:
    for folder in (STAGE, SITE):
        shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(NOTEBOOKS, STAGE, ignore=shutil.ignore_patterns(".*", "*.ipynb"))
    shutil.copytree(ROOT / "website" / "assets", STAGE / "assets")
    shutil.copy(ROOT / "_quarto.yml", STAGE)
    write_api(STAGE / "api")
    with ProcessPoolExecutor() as pool:
        sources = notebooks()
        list(pool.map(stage_notebook, sources, [STAGE / s.relative_to(NOTEBOOKS) for s in sources]))
        render(renderer)
        shutil.move(STAGE / "_site", SITE)
        list(pool.map(finish_page, SITE.rglob("*.html")))
    shutil.copytree(STAGE / "assets", SITE / "assets", dirs_exist_ok=True)
    (SITE / "assets" / "charts.js").write_text(chart_script(), encoding="utf-8")
