PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

# The papers' data and peers' cases are kept outside the repository. Tests that need them skip if they are absent.
ifneq ($(wildcard ../shared/reference),)
export CASTALIA_REFERENCE_DIR ?= $(abspath ../shared/reference)
endif

.PHONY: demo test lint bench fuzz

demo: .venv/run.stamp
	$(BIN)/castalia serve --demo

test: .venv/dev.stamp
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal $(ARGS)

lint: .venv/dev.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	CASTALIA_DATA_DIR=.venv/lint-data $(BIN)/mypy
	CASTALIA_DATA_DIR=.venv/lint-data $(BIN)/python manage.py makemigrations --check --dry-run

bench: .venv/run.stamp
	$(BIN)/python -m benchmarks $(ARGS)

SECONDS_EACH ?= 60
fuzz: .venv/dev.stamp
	$(PIP) atheris
	for target in numbers tables measurements excalibur openpsa archives; do \
		$(BIN)/python -m tests.fuzzing $$target $(SECONDS_EACH) || exit; \
	done
	$(BIN)/pytest tests/fuzzing/archive_rows.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/run.stamp: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable .
	touch $@

.venv/dev.stamp: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable '.[dev]'
	touch $@ .venv/run.stamp
