PYTHON ?= python3
CORES ?= all
BIN := .venv/bin

.PHONY: demo test lint format pins

# Every rule, on simulated recordings, offline.
demo: .venv/.runtime
	$(BIN)/snakemake --cores $(CORES) all --configfile config/demo.yaml --quiet rules

# Some tests examine the demo's results, so it runs first.
test: lint demo
	OMP_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --dist loadfile

lint: .venv/.development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/snakefmt --check Snakefile workflow/rules
	$(BIN)/snakemake --lint --configfile config/demo.yaml

format: .venv/.development
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/snakefmt Snakefile workflow/rules

# Needs uv. Run it after changing the dependencies in pyproject.toml.
PIN := uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate pyproject.toml
pins:
	$(PIN) --output-file envs/requirements.txt
	$(PIN) --extra dev --constraint envs/requirements.txt --output-file envs/requirements-dev.txt

# pip compiles bytecode as it installs; without that, every job's imports take five times as long.
.venv/.runtime: envs/requirements.txt pyproject.toml
	$(PYTHON) -c 'import sys; sys.exit("sleeprepro needs Python 3.11 or later: set PYTHON." if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement envs/requirements.txt --editable .
	touch $@

.venv/.development: .venv/.runtime envs/requirements-dev.txt
	$(BIN)/python -m pip install --quiet --requirement envs/requirements-dev.txt
	touch $@
