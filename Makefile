# Each target builds the environment that it needs, in .venv.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint benchmark coverage example

demo: $(VENV)/has-product
	$(BIN)/labreduce run protocols/example.toml

test: $(VENV)/has-test
	$(BIN)/python -m pytest

lint: $(VENV)/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmark: $(VENV)/has-product
	$(BIN)/python benchmarks/whole_run.py $(PROTOCOL)
	$(BIN)/python benchmarks/monte_carlo.py

coverage: $(VENV)/has-product
	OPENBLAS_NUM_THREADS=1 $(BIN)/python benchmarks/interval_coverage.py $(CAMPAIGNS)

example: $(VENV)/has-product
	$(BIN)/python -m labreduce.simulate.example protocols/example.toml raw_data/example

$(VENV)/has-product: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

$(VENV)/has-test $(VENV)/has-lint: $(VENV)/has-%: $(VENV)/has-product
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[$*]"
	touch $@
