"""Where things are in the checkout, and its settings."""

import re
from configparser import ConfigParser
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
NOTEBOOKS = ROOT / "nbs"
STAGE = ROOT / "_proc"
SITE = ROOT / "_docs"
CACHE = ROOT / ".cache"


def notebooks() -> list[Path]:
    found = NOTEBOOKS.rglob("*.ipynb")
    return sorted(path for path in found if ".ipynb_checkpoints" not in path.parts)


def site_port() -> int:
    settings = ConfigParser()
    settings.read(ROOT / "settings.ini")
    return settings.getint("popinfer", "site_port")


def directives(source: str) -> dict[str, str]:
    """The `#| name` and `#| name: value` lines of a cell."""
    return dict(re.findall(r"^#\| *([\w-]+):? *(.*)$", source, flags=re.MULTILINE))
