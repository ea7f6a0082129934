# Each target does its own set-up. nbs/guide/getting_started.md has the same steps without make.
PYTHON ?= python3
VENV ?= .venv
RENDERER ?= smalldocs
LAB_FOLDER ?= nbs
BIN := $(VENV)/bin
READY := $(VENV)/.ready
# Tests and notebooks already run side by side, and threads on small matrices only slow them.
export OPENBLAS_NUM_THREADS ?= 1

.PHONY: site docs lab test test-package lint export refresh bench coverage setup

site: export
	$(BIN)/python -m website serve --renderer $(RENDERER)

docs: export
	$(BIN)/python -m website build --renderer $(RENDERER)

lab: $(READY)
	$(BIN)/jupyter lab --ip=127.0.0.1 $(if $(filter 0,$(shell id -u)),--allow-root) $(LAB_OPTIONS) $(LAB_FOLDER)

test: docs
	MPLBACKEND=Agg $(BIN)/nbdev-test
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile

# The package's own tests, without the notebooks, the site or the wheel.
test-package: $(READY)
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile -m "not project"

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

export: $(READY)
	$(BIN)/nbdev-export

# Run notebooks and save their outputs: all of them, or NOTEBOOKS="nbs/schaefer/index.ipynb".
refresh: export
	$(BIN)/python -m website.refresh $(NOTEBOOKS)

bench: docs
	$(BIN)/python -m benchmarks $(ONLY)

# Simulation studies of every interval: all of them, or ONLY="equilibrium".
coverage: export
	$(BIN)/python -m studies $(ONLY)

setup: $(READY)

$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit("popinfer needs Python 3.11 or later: make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --constraint constraints.txt uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode --constraint constraints.txt --editable ".[dev]"
	touch $@
