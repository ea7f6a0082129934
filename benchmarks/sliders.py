"""How long the site's slowest explorer takes to repaint after a control moves."""

import shutil
import threading

from playwright.sync_api import sync_playwright

from benchmarks.timing import Measurement, Unavailable
from website.project import SITE
from website.server import site_server

MOVE = """async (root) => {
  const slider = root.querySelector("input"), times = [];
  root.scrollIntoView();
  for (let move = 0; move < 21; move++) {
    const began = performance.now();
    slider.value = (Number(slider.value) + 1) % (Number(slider.max) + 1);
    const drawn = new Promise((done) =>
      new MutationObserver(done).observe(root, {attributes: true}));
    slider.dispatchEvent(new Event("input", {bubbles: true}));
    await drawn;
    await new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)));
    times.push(performance.now() - began);
  }
  return times.sort((a, b) => a - b)[18];
}"""


def run() -> list[Measurement]:
    pages = [path for path in SITE.rglob("*.html") if b'class="explorer"' in path.read_bytes()]
    if not pages or not (chromium := shutil.which("chromium")):
        raise Unavailable("it needs Chromium and the built site (make docs)")
    times = []
    with site_server(0) as server, sync_playwright() as playwright:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        for path in pages:
            page.goto(f"http://127.0.0.1:{server.server_port}/{path.relative_to(SITE)}")
            page.wait_for_function("!document.querySelector('.explorer:not([data-frame])')")
            times += [
                explorer.evaluate(MOVE) for explorer in page.locator(".explorer:has(input)").all()
            ]
        server.shutdown()
    task = "Slider to repainted chart: 90th percentile of the slowest explorer"
    return [Measurement(task, "ms", max(times), 100, "budget")]
