PYTHON ?= python3
VENV = .venv
BIN = $(VENV)/bin

.PHONY: forecast test lint bench

# make forecast ARGS="--project pinks"
forecast: $(VENV)/for-use
	$(BIN)/pinkcast run $(ARGS)

test: $(VENV)/for-development
	$(BIN)/python -m pytest -n auto $(ARGS)

lint: $(VENV)/for-development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python .ci/check_types.py
	$(BIN)/pyright --pythonpath $(BIN)/python

bench: $(VENV)/for-development
	$(BIN)/python -m benchmarks

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/for-use: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e .
	touch $@

$(VENV)/for-development: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e ".[test,lint]"
	touch $@
