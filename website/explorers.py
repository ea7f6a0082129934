"""Explorers with no kernel: every combination of the controls, computed beforehand."""

import ast
import hashlib
import json
import warnings
from functools import cache
from html import escape
from itertools import product
from math import prod
from typing import Any

from popinfer import PopinferWarning
from popinfer.core.explorer import Choice, Explorer, Slider
from popinfer.core.results import format_number
from website.project import CACHE, ROOT

MAX_FRAMES = 2000
BAKED = CACHE / "explorers"


def frames(explorer: Explorer) -> dict[str, Any]:
    """The frames as positions in a pool of distinct columns and read-outs.

    The last control varies fastest. Each frame lists its columns, then its read-outs.
    """
    names, stops = zip(*((c.name, c.options) for c in explorer.controls), strict=True)
    if (count := prod(map(len, stops))) > MAX_FRAMES:
        raise ValueError(f"'{explorer.title}' has {count} frames, past the limit of {MAX_FRAMES}.")
    start = explorer.frame()
    columns = [(table, name) for table, held in start.columns().items() for name in held]
    pool: dict[str, int] = {}
    indexed = []
    for setting in product(*stops):
        frame = explorer.frame(**dict(zip(names, setting, strict=True)))
        tables = frame.columns()
        parts = [tables[table][name] for table, name in columns]
        texts = map(json.dumps, [*parts, *(frame.readouts[name] for name in start.readouts)])
        indexed.append([pool.setdefault(text, len(pool)) for text in texts])
    return {
        "specs": explorer._specs(),
        "columns": columns,
        "readouts": list(start.readouts),
        "pool": list(map(json.loads, pool)),
        "frames": indexed,
    }


def control_html(control: Slider | Choice, key: str) -> str:
    name, start = f"{key}-{control.name}", control.options.index(control.value)
    label = f'<label for="{name}">{escape(control.label)}</label>'
    if isinstance(control, Choice):
        options = "".join(
            f'<option value="{place}"{" selected" * (place == start)}>{escape(option)}</option>'
            for place, option in enumerate(control.options)
        )
        return f'{label}<select id="{name}">{options}</select>'
    texts = [format_number(stop, 3) for stop in control.options]
    return (
        f'{label}<input id="{name}" type="range" min="0" max="{len(texts) - 1}" value="{start}" '
        f'data-texts="{escape(json.dumps(texts))}">'
        f'<output for="{name}" aria-live="off">{texts[start]}</output>'
    )


def explorer_html(explorer: Explorer, key: str) -> str:
    controls = "".join(f"<div>{control_html(control, key)}</div>" for control in explorer.controls)
    data = json.dumps(frames(explorer), separators=(",", ":")).replace("<", r"\u003c")
    return (
        f'<div class="explorer" role="group" aria-label="{escape(explorer.title)}">'
        f"<p><strong>{escape(explorer.title)}</strong><br>{escape(explorer.hint)}</p>"
        f'<div class="explorer-controls">{controls}</div>'
        '<dl class="explorer-readouts" aria-live="polite"></dl><div class="explorer-charts"></div>'
        "<noscript>This explorer needs JavaScript.</noscript>"
        f'<script type="application/json">{data}</script></div>'
    )


@cache
def source_digest() -> bytes:
    """Changes with anything that an explorer might depend on."""
    patterns = ("popinfer/**/*.py", "data/*", "website/explorers.py", "constraints.txt")
    files = sorted(file for pattern in patterns for file in ROOT.glob(pattern))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).digest()


def bake(code: str) -> str:
    """Run code that ends with an explorer, and store its HTML under the key that is returned."""
    key = "x" + hashlib.sha256(source_digest() + code.encode()).hexdigest()[:12]
    if not (stored := BAKED / f"{key}.html").exists():
        *setup, last = map(ast.unparse, ast.parse(code).body)
        names: dict[str, Any] = {}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", PopinferWarning)
            exec("\n".join(setup), names)
            html = explorer_html(eval(last, names), key)
        BAKED.mkdir(parents=True, exist_ok=True)
        stored.write_text(html, encoding="utf-8")
    return key


def placeholder(key: str) -> str:
    """Stands in during rendering, so that the frames stay out of the search index."""
    return f'```{{=html}}\n<div data-explorer="{key}"></div>\n```'
