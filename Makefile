PYTHON ?= python3
BIN := .venv/bin
OLDEST := .oldest
TESTS ?= --numprocesses auto --dist worksteal

.PHONY: install demo test test-oldest lint

install: .venv/.installed

.venv/.installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[dev]"
	touch $@

demo: install
	$(BIN)/advisor demo --out demo-output

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

test: lint
	$(BIN)/pytest $(TESTS)

# Every library at the lower bound that pyproject.toml states, and the oldest SQLite if it is there.
test-oldest: $(OLDEST)/venv/.installed
	$(OLDEST)/venv/bin/python -m pytest -p tests.support.oldest_sqlite $(TESTS)

$(OLDEST)/venv/.installed: pyproject.toml
	$(PYTHON) -m venv --clear $(OLDEST)/venv
	sed -n '/^dependencies/,/^test/s/^[^"]*"\([^">]*\)>=\([0-9.]*\).*/\1==\2/p' $< > $(OLDEST)/bounds.txt
	$(OLDEST)/venv/bin/python -m pip install --quiet --only-binary :all: \
		--requirement $(OLDEST)/bounds.txt --editable ".[test]"
	touch $@

# The SQLite of RHEL 9, from conda-forge.
$(OLDEST)/sqlite:
	micromamba create --yes --quiet --prefix $(abspath $@) --channel conda-forge sqlite=3.34
