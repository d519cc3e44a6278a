PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint figures

demo: .venv/runtime
	$(BIN)/cqk demo --out out

test: .venv/development
	$(BIN)/pytest -q -n 2

lint: .venv/development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

figures: .venv/runtime
	$(BIN)/python -m experiments $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/runtime: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	touch $@

.venv/development: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[dev,cluster]"
	touch $@ .venv/runtime
