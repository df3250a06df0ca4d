PYTHON ?= python3
BIN := .venv/bin

PYTEST := pytest -n 2 --dist worksteal
MKDOCS := NO_MKDOCS_2_WARNING=1 PATH="$(CURDIR)/$(BIN):$$PATH" mkdocs build
QUICK_TESTS := tests/test_conformance.py tests/baselines/scoring/test_scoring.py \
	$(addprefix tests/wind_om_env/,scenario whole turbine/test_env.py)

.PHONY: demo test test-quick test-lowest docs benchmark libraries

demo: .venv/.core
	@$(BIN)/wind-om compare

test: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(MKDOCS)
	$(BIN)/$(PYTEST)

test-quick: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/lint-imports
	$(BIN)/$(PYTEST) -q -k "not each_command and not compiler and not renders" $(QUICK_TESTS)

# LOWEST_TESTS narrows the run, as in LOWEST_TESTS=tests/wind_om_env.
test-lowest: .venv-lowest/.dev
	NUMBA_CACHE_DIR=$(CURDIR)/.venv-lowest/kernels .venv-lowest/bin/$(PYTEST) -m "not long" $(LOWEST_TESTS)

.venv-lowest/.dev: pyproject.toml constraints.txt
	$(PYTHON) -m venv --clear .venv-lowest
	($(PYTHON) scripts/lowest_versions.py; grep ^torch constraints.txt) > .venv-lowest/constraints.txt
	.venv-lowest/bin/python -m pip install --quiet --constraint .venv-lowest/constraints.txt --editable ".[dev]"
	@touch $@

docs: .venv/.dev
	$(BIN)/python scripts/reference_pages.py
	$(MKDOCS)

benchmark: .venv/.dev
	@for script in benchmarks/[a-z]*.py; do $(BIN)/python $$script || exit 1; done

# Other libraries, in an environment of their own, since they hold back the versions of ours.
LIBRARY := cd benchmarks/libraries && ../../.venv-libraries/bin/wind-om benchmark --out ../../build/libraries.csv --seeds 0
libraries: .venv-libraries/.dev
	@mkdir -p build
	$(LIBRARY) --task basic --steps 1000000 --algorithm with_skrl:train --algorithm with_torchrl:train
	$(LIBRARY) --task basic --steps 100000 --algorithm with_tianshou:train
	$(LIBRARY) --task campaign --steps 512 --algorithm with_skrl:train_many

.venv-libraries/.dev: pyproject.toml constraints.txt
	$(PYTHON) -m venv --clear .venv-libraries
	.venv-libraries/bin/python -m pip install --quiet --constraint constraints.txt --editable ".[train,multiagent]" skrl "tianshou[eval]" torchrl
	@touch $@

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.core: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable .
	@touch $@

.venv/.dev: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[dev,offline,docs]"
	@touch $@ .venv/.core
