PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip --disable-pip-version-check

# The checks' libraries are installed uncompiled, which is quicker if what they import is then kept.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test lint docs lowest bench

run: .venv/.runs
	$(BIN)/rdpg $(ARGS)

# Idle BLAS and OpenMP threads would otherwise spin on the core that the other worker needs.
test: .venv/.tests
	OPENBLAS_THREAD_TIMEOUT=4 OMP_WAIT_POLICY=passive \
		$(BIN)/python -m pytest -n 2 --dist worksteal $(ARGS)

lint: .venv/.tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

# From scratch, because Sphinx warns only about the pages that it reads again.
docs: .venv/.tests
	$(BIN)/python -m sphinx --fresh-env --fail-on-warning --quiet $(ARGS) docs build/manual
	@echo "Open build/manual/index.html"

lowest: .venv-lowest/.installed
	NUMBA_CACHE_DIR=.venv-lowest/kernels .venv-lowest/bin/python -m tests.lowest_versions

bench: .venv/.tests
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

# The kernels compile while Streamlit installs. The dashboard carries on with any that are left.
.venv/.runs: pyproject.toml requirements.txt | $(BIN)/python
	sed '/^streamlit/d; /^plotly/d' requirements.txt > .venv/core.txt
	$(PIP) install --requirement .venv/core.txt
	$(BIN)/python -m rdpg_core.estimators.precompile &
	$(PIP) install --editable .
	touch $@

.venv/.tests: pyproject.toml requirements.txt | $(BIN)/python
	$(PIP) install --no-compile --editable ".[dev]"
	touch .venv/.runs $@

# Streamlit is left out: it is large, and the other tests run on the version that is asked for.
.venv-lowest/.installed: requirements.txt
	$(PYTHON) -m venv --clear .venv-lowest
	sed '/^streamlit/d; s/,<.*//; s/>=/==/' requirements.txt > .venv-lowest/pins.txt
	.venv-lowest/bin/pip install --disable-pip-version-check --no-compile openpyxl \
		--requirement .venv-lowest/pins.txt
	touch $@
