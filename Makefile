PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip --disable-pip-version-check

.PHONY: run test lint bench

run: .venv/.runs
	$(BIN)/rdpg $(ARGS)

test: .venv/.tests
	$(BIN)/python -m pytest -n 2 --dist loadfile $(ARGS)

lint: .venv/.tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

bench: .venv/.tests
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.runs: pyproject.toml requirements.txt | $(BIN)/python
	$(PIP) install --editable .
	touch $@

.venv/.tests: pyproject.toml requirements.txt | $(BIN)/python
	$(PIP) install --editable ".[dev]"
	touch .venv/.runs $@
