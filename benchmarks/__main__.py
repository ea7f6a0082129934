"""Run every benchmark, or those named, and keep the figures in benchmarks/results/."""

import dataclasses
import importlib
import json
import os
import platform
import re
import sys
import warnings
from importlib.metadata import version
from pathlib import Path

from benchmarks.timing import HERE, Unavailable
from popinfer import PopinferWarning


def machine() -> str:
    """The hardware and the software that the figures depend on."""
    processor, details = platform.machine(), Path("/proc/cpuinfo")
    if details.exists() and (named := re.search(r"model name\s*: (.*)", details.read_text())):
        processor = named[1]
    hardware = f"{os.cpu_count()} cores of {processor}, {platform.system()}"
    return f"{hardware}, Python {platform.python_version()}, PyMC {version('pymc')}"


def main(names: list[str]) -> int:
    warnings.simplefilter("ignore", PopinferWarning)
    modules = [
        file.stem for file in sorted(HERE.glob("[a-z]*.py")) if "\ndef run()" in file.read_text()
    ]
    missed = 0
    for name in names or modules:
        try:
            measurements = importlib.import_module(f"benchmarks.{name}").run()
        except Unavailable as reason:
            print(f"{name}: skipped, because {reason}")
            continue
        for m in measurements:
            missed += m.ratio < m.target
            print(
                f"{m.task}: {m.ours:.3g} against {m.theirs:.3g} {m.unit} ({m.peer}); ratio "
                f"{m.ratio:.3g}, target {m.target:g}{' MISSED' * (m.ratio < m.target)}"
            )
        record = {"machine": machine(), "measurements": list(map(dataclasses.asdict, measurements))}
        (HERE / "results").mkdir(exist_ok=True)
        (HERE / "results" / f"{name}.json").write_text(json.dumps(record, indent=1) + "\n")
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
