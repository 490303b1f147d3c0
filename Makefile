PYTHON ?= python3
VENV = .venv
BIN = $(VENV)/bin

.PHONY: forecast test lint bench

# make forecast ARGS="--project pinks"
forecast: $(VENV)/for-use
	$(BIN)/pinkcast run $(ARGS)

test: $(VENV)/for-development
	$(BIN)/python -m pytest -n auto $(ARGS)

# mypy cannot follow the editable install's folder mapping, so it reads an unpacked wheel.
lint: $(VENV)/for-development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build dist
	$(BIN)/python -m build --outdir dist .
	$(BIN)/python -m zipfile -e dist/*.whl build/unpacked
	cd build/unpacked && ../../$(BIN)/mypy --config-file ../../pyproject.toml -p pinkcast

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
