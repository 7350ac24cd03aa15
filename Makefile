# `make validate` and `make test` do all their own set-up. PYTHON must be 3.11 or later.
PYTHON ?= python3
VENV ?= .venv
OUT ?= out
BIN := $(VENV)/bin
TOX = NGSPICE_LIBRARY_PATH="$$($(BIN)/python -m polebench.sim.engines.ngspice_library)" $(BIN)/tox

.PHONY: validate test test-oldest benchmark ngspice test-tools clean

validate: ngspice
	$(BIN)/polebench validate designs --engine ngspice --out $(OUT)

test: test-tools
	$(TOX)

test-oldest: test-tools
	$(TOX) -e oldest

benchmark: test-tools
	$(BIN)/python benchmarks/run.py

ngspice: $(VENV)/installed
	@sh scripts/install-ngspice.sh $(VENV)

test-tools: ngspice
	@sh scripts/install-test-tools.sh

$(VENV)/installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "polebench needs Python 3.11 or later: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	@$(BIN)/python -m compileall -q api base cli netlists reports sim spec synth
	@touch $@

clean:
	rm -rf out build .tox *.egg-info $(VENV)/installed
