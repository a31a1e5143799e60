# Every target does its own set-up, in .venv. Without make: pip install ".[dev]"
PYTHON ?= $(if $(filter Windows_NT,$(OS)),python,python3)
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

.PHONY: demo test lint docs

demo: .venv/product
	$(BIN)/somnorules demo

test: .venv/tools
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist loadfile

lint: .venv/tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/product
	$(BIN)/somnorules rules --markdown > docs/knowledge-base.md

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv

.venv/product: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable .
	@echo installed > $@

.venv/tools: pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	@echo installed > $@
