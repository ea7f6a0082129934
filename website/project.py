"""Where things are in the checkout, and its settings."""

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
