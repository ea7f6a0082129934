"""Chromium, and local servers for it to visit."""

import os
import shutil
import signal
import socket
import subprocess
import time
from contextlib import contextmanager
from urllib.parse import urlparse

import pytest
from playwright.sync_api import sync_playwright


@contextmanager
def launch_browser():
    names = [os.environ.get("POPINFER_CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        refuse = pytest.fail if os.environ.get("POPINFER_REQUIRE_BROWSER") else pytest.skip
        refuse("no Chromium on PATH; install it, or set POPINFER_CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


def watched_page(browser, width=1280):
    """A page that cannot leave this machine, and the list of faults that it meets."""
    page, faults = browser.new_page(viewport={"width": width, "height": 900}), []

    def outside(route):
        faults.append(f"outside request: {route.request.url}")
        route.abort()

    page.route(lambda url: urlparse(url).hostname not in (None, "127.0.0.1"), outside)
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    return page, faults


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@contextmanager
def serving(command, port, **options):
    """Run a server until the block ends."""
    process = subprocess.Popen(command, start_new_session=True, **options)
    try:
        for _ in range(600):
            assert process.poll() is None, f"{command} stopped"
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.2)
        yield process
    finally:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGTERM)
            process.wait(60)
