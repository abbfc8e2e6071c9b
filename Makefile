# Every target works alone in a fresh clone: it makes the virtual environment and installs what it needs.
PYTHON ?= python3
CAMPAIGN ?= ctoc11
ARGS ?=
VENV := .venv
BIN := $(VENV)/bin

.PHONY: run install test test-lowest lint format clean

run: install
	$(BIN)/overflight run $(CAMPAIGN) $(ARGS)

install: $(VENV)/installed

test: $(VENV)/installed-dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile $(ARGS)

# pip takes the lower bounds of setup.cfg as exact versions. pygmo 2.19.7 is only on conda-forge, so it takes the next.
test-lowest:
	$(PYTHON) -m venv --clear .venv-lowest
	sed -nE 's/^ +([A-Za-z0-9._-]+)(\[[a-z]+\])?>=([0-9.]+).*/\1==\3/p' setup.cfg \
		| sed 's/pygmo==2.19.7/pygmo==2.19.8/' > .venv-lowest/bounds.txt
	PIP_CONSTRAINT=$(CURDIR)/.venv-lowest/bounds.txt $(MAKE) test VENV=.venv-lowest

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	mkdir -p build/typing/overflight
	ln -sf $(addprefix ../../../,api cli configs models optim problems report) build/typing/overflight/
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

format: $(VENV)/installed-dev
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

# Run folders under results/ are never removed.
clean:
	rm -rf $(VENV) .venv-lowest build dist *.egg-info .*_cache .hypothesis

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit("Overflight needs Python 3.11 or newer: make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: setup.cfg pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

$(VENV)/installed-dev: setup.cfg pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[dev]"
	touch $@ $(VENV)/installed
