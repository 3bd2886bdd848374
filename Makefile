PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test test-all lint install-check

run: .venv/.run
	$(BIN)/kdecop $(ARGS)

test: lint
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile $(ARGS)

test-all:
	$(MAKE) test ARGS="-m 'not install'"

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Builds the wheel through the sdist, installs it in a new environment, and uses it from there.
install-check: .venv/.dev
	$(BIN)/pytest -m install $(ARGS)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("kdecop needs Python 3.11 or later. Name one with: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/.dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@ .venv/.run
