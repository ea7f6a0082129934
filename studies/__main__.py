"""Run every study, or those named, and keep each in studies/results/."""

import importlib
import sys
import warnings
from pathlib import Path

import popinfer
from benchmarks.timing import Unavailable
from studies.agreement import agreement

RESULTS = Path(__file__).resolve().parent / "results"


def main(chosen: set[str]) -> None:
    warnings.simplefilter("ignore", popinfer.PopinferWarning)
    RESULTS.mkdir(exist_ok=True)
    for module in sorted(file.stem for file in RESULTS.parent.glob("[a-z]*.py")):
        for name, run in getattr(
            importlib.import_module(f"studies.{module}"), "STUDIES", {}
        ).items():
            if not chosen or {module, name} & chosen:
                study = run()
                study.save(RESULTS / f"{name}.json")
                shares = study.summary().filter(regex="coverage|failed", axis=0)
                print(name, shares.round(3), sep="\n", flush=True)
    if not chosen or "agreement" in chosen:
        try:
            agreement().to_csv(RESULTS / "agreement.csv", index=False, float_format="%.7g")
        except Unavailable as reason:
            print(f"agreement: skipped, because {reason}")


if __name__ == "__main__":
    main(set(sys.argv[1:]))
