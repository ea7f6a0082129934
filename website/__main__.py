"""`python -m website build` writes the site into _docs/; `serve` also serves it."""

import argparse
import contextlib

from website.build import build
from website.project import site_port
from website.server import site_server

if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m website", description=__doc__)
    parser.add_argument("action", choices=["build", "serve"])
    parser.add_argument("--renderer", choices=["smalldocs", "quarto"], default="smalldocs")
    arguments = parser.parse_args()
    build(arguments.renderer)
    if arguments.action == "serve":
        with site_server(site_port()) as server, contextlib.suppress(KeyboardInterrupt):
            print(
                f"The site is at http://127.0.0.1:{server.server_port}/ (Ctrl-C stops it)",
                flush=True,
            )
            server.serve_forever()
