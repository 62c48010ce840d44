PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
LOWEST := .venv/lowest
PARALLEL := -n auto --maxprocesses 4 --dist worksteal
PYTEST := $(BIN)/python -m pytest -q $(PARALLEL)

# Tests start the program many times, and each start would compile it again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: install demo console test test-slow test-lowest test-api soak lint translations guards bench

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

# The lowest version of each dependency that pyproject.toml allows, in an environment of its own.
test-lowest: $(READY)
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip compile --quiet --python $(LOWEST) --resolution lowest-direct --no-deps \
		pyproject.toml > $(LOWEST)/lowest.txt
	$(BIN)/uv pip install --quiet --compile-bytecode --python $(LOWEST) \
		--constraint $(LOWEST)/lowest.txt --editable . --group dev
	$(LOWEST)/bin/python -m pytest -q $(PARALLEL) -m "not slow"

test-api: $(READY)
	$(BIN)/python tests/api_fuzz.py

soak: $(READY)
	PYTHONPATH=tests $(BIN)/python -m simulation.soak
	PYTHONPATH=tests $(BIN)/python -m kills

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
