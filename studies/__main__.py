"""Run every coverage study, or those named, and keep each in studies/results/."""

import importlib
import sys
import warnings
from pathlib import Path

import popinfer

HERE = Path(__file__).resolve().parent

if __name__ == "__main__":
    warnings.simplefilter("ignore", popinfer.PopinferWarning)
    (HERE / "results").mkdir(exist_ok=True)
    for chapter in sorted(file.stem for file in HERE.glob("[a-z]*.py")):
        for name, run in importlib.import_module(f"studies.{chapter}").STUDIES.items():
            if not sys.argv[1:] or {chapter, name} & set(sys.argv[1:]):
                study = run()
                study.save(HERE / "results" / f"{name}.json")
                print(
                    name,
                    study.summary().filter(regex="coverage|failed", axis=0).round(3),
                    sep="\n",
                    flush=True,
                )
