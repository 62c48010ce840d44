PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
PYTEST := $(BIN)/python -m pytest -q -n auto --maxprocesses 4 --dist worksteal

# Tests start the program many times, and each start would compile it again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: install demo console test test-slow soak lint translations guards bench

install: $(READY)

$(READY): pyproject.toml uv.lock
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"gas-ledger needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check uv==0.13.15
	UV_PROJECT_ENVIRONMENT=.venv $(BIN)/uv sync --quiet --frozen --inexact --compile-bytecode \
		--python $(BIN)/python
	@touch $@

demo: $(READY)
	@$(BIN)/gas-ledger demo

console: $(READY)
	@$(BIN)/gas-ledger demo --serve

test: $(READY)
	$(PYTEST) -m "not slow"

test-slow: $(READY)
	$(PYTEST) -m slow

soak: $(READY)
	PYTHONPATH=tests $(BIN)/python -m simulation.soak

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports

translations: $(READY)
	$(BIN)/python tools/translations.py

guards: $(READY)
	$(BIN)/python tools/guards.py

bench: $(READY)
	$(BIN)/python benchmarks/run.py
