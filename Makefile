PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-lowest benchmark

demo: .venv/.core
	@$(BIN)/wind-om compare

test: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/pytest -n 2

# LOWEST_TESTS narrows the run, as in LOWEST_TESTS=tests/wind_om_env.
test-lowest: .venv-lowest/.dev
	NUMBA_CACHE_DIR=$(CURDIR)/.venv-lowest/kernels .venv-lowest/bin/pytest -n 2 $(LOWEST_TESTS)

.venv-lowest/.dev: pyproject.toml constraints.txt
	$(PYTHON) -m venv --clear .venv-lowest
	($(PYTHON) scripts/lowest_versions.py; grep ^torch constraints.txt) > .venv-lowest/constraints.txt
	.venv-lowest/bin/python -m pip install --quiet --constraint .venv-lowest/constraints.txt --editable ".[dev]"
	@touch $@

benchmark: .venv/.dev
	@for script in benchmarks/[a-z]*.py; do $(BIN)/python $$script || exit 1; done

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.core: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable .
	@touch $@

.venv/.dev: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[dev]"
	@touch $@ .venv/.core
