# Each target sets up its own environment in .venv.
PYTHON ?= python3
BIN := .venv/bin

# pip compiles nothing below, so Python must be free to cache the modules that it imports.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint bench setup

demo: .venv/has-run
	$(BIN)/roadflow demo

test: .venv/has-test
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile

lint: .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/has-bench
	$(BIN)/python -m benchmarks.speed

# One install for demo, test and lint, after which they can run side by side.
setup: .venv/has-lint
	touch .venv/has-run .venv/has-test

$(BIN)/python:
	$(PYTHON) -m venv .venv

EXTRAS_test := [test]
EXTRAS_lint := [test,lint]
EXTRAS_bench := [bench]

.venv/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --disable-pip-version-check --editable '.$(EXTRAS_$*)'
	touch $@
