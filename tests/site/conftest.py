import threading

import pytest

from browsing import launch_browser
from website.project import SITE
from website.server import site_server


@pytest.fixture(scope="module")
def browser():
    with launch_browser() as chromium:
        yield chromium


@pytest.fixture(scope="module")
def site():
    """The address of the built site."""
    assert (SITE / "index.html").exists(), "build the site first: make docs"
    with site_server(0) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()
