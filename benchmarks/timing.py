"""What the benchmarks share: a clock, a way to call R, and the form of a measurement."""

import os
import shutil
import statistics
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
REFERENCE = Path(os.environ.get("POPINFER_REFERENCE", HERE.parent.parent / "shared" / "reference"))


class Unavailable(Exception):
    """A peer or a data set that a benchmark needs is not on this machine."""


@dataclass(frozen=True)
class Measurement:
    """A cost, so lower is better: ours, and either a peer's or a fixed budget."""

    task: str
    unit: str
    ours: float
    theirs: float
    peer: str  # "budget" for a fixed limit; say "recorded" if it was not timed in this run
    target: float = 1.0  # the least acceptable value of theirs / ours

    @property
    def ratio(self) -> float:
        return self.theirs / self.ours


def cpu_seconds(call: Callable[[], object], repeats: int = 5) -> float:
    """The median CPU time of a call, after one call to warm up."""
    call()
    times = []
    for _ in range(repeats):
        began = time.process_time()
        call()
        times.append(time.process_time() - began)
    return statistics.median(times)


def reference_file(folder: str, name: str) -> Path:
    if not (path := REFERENCE / folder / name).exists():
        raise Unavailable(
            f"{folder}/{name} is absent; set POPINFER_REFERENCE to the reference data"
        )
    return path


def run_r(script: str, *arguments: object, packages: tuple[str, ...] = ()) -> dict[str, float]:
    """Run an R script of this folder, which prints lines of `name value`."""
    wanted = " ".join(["r-base-core", *(f"r-cran-{package}" for package in packages)])
    loads = ";".join(["0", *(f"library({package})" for package in packages)])
    if (
        not shutil.which("Rscript")
        or subprocess.run(["Rscript", "-e", loads], capture_output=True).returncode
    ):
        raise Unavailable(f"R or a package is missing; on Debian, install {wanted}")
    command = ["Rscript", str(HERE / script), *map(str, arguments)]
    printed = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    return {name: float(value) for name, value in map(str.split, printed.strip().splitlines())}
