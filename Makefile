PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test benchmark

demo: .venv/.core .venv/.kernels
	@$(BIN)/wind-om compare

test: .venv/.dev .venv/.kernels
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest -n 2

benchmark: .venv/.dev .venv/.kernels
	@for script in benchmarks/[a-z]*.py; do $(BIN)/python $$script || exit 1; done

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.core: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable .
	@touch $@

.venv/.dev: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[dev]"
	@touch $@ .venv/.core

# Numba's cache notices a change only in a kernel's own file, not in the files that it draws on.
.venv/.kernels: $(shell find wind_om_env baselines -name '*.py') | $(BIN)/python
	@find wind_om_env baselines -name '*.nb[ic]' -delete
	@touch $@
