PYTHON ?= python3
BIN := .venv/bin
# Compiling every module would take most of an installation's time. Python keeps those it imports.
PIP_INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --no-compile
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-all lint install-check pictures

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

# Installs in new environments and uses it from there, also with the oldest dependencies and the
# newest Python.
install-check: .venv/.dev
	$(BIN)/pytest -m install tests/browser/test_install.py $(ARGS)

pictures: .venv/.dev
	$(BIN)/python -m docs.pictures.renew

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("kdecop needs Python 3.11 or later. Name one with: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/pip
	$(PIP_INSTALL) --editable .
	touch $@

# uv is much quicker, but does not read pip's settings, such as a mirror.
.venv/.dev: pyproject.toml | $(BIN)/pip
	$(PIP_INSTALL) uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --editable '.[dev]' \
		|| $(PIP_INSTALL) --editable '.[dev]'
	touch $@ .venv/.run
