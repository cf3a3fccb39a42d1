# Every target sets up .venv first, and again only when pyproject.toml changes.
VENV ?= .venv
BIN := $(VENV)/bin
STAMP := $(VENV)/.installed

# Unless PYTHON names one, .venv gets the first Python that fits. The system's comes before a python3 that was
# built without optimisation, as pyenv does by default, since Numba's compiler is itself Python.
FITS := import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 15))
OPTIMISED := import sysconfig; assert "--enable-optimizations" in sysconfig.get_config_var("CONFIG_ARGS")
SYSTEM_PYTHON ?= $$(command -pv python3)
FOUND = $(shell exec 2>/dev/null; \
	for p in $$(python3 -c '$(OPTIMISED)' && echo python3) $(SYSTEM_PYTHON) python3 python3.14 python3.13 \
		python3.12 python3.11; do $$p -c 'import ensurepip; $(FITS)' && echo $$p && exit; done; echo python3)
# It is looked for once, and only if .venv is to be made.
PYTHON ?= $(eval PYTHON := $(FOUND))$(PYTHON)

.PHONY: demo test test-all lint bench install job-server

DEMO_SECONDS ?= 60

demo: $(STAMP)
	@echo "To use the hardsearch command afterwards: . $(BIN)/activate"
	$(BIN)/hardsearch search --time $(DEMO_SECONDS) --zoo runs/demo-zoo

# The tests start many interpreters, which need bytecode to start quickly. They also wait for those, which
# leaves room for a third worker on two cores, and none for the threads that BLAS keeps spinning.
PYTEST := PYTHONDONTWRITEBYTECODE= OPENBLAS_NUM_THREADS=1 \
	$(BIN)/python -m pytest --numprocesses 3 --dist loadfile --no-loadscope-reorder

test: $(STAMP)
	$(PYTEST) -m "not slow"

# Every test. After `make test`, `make test-all ONLY=slow` runs just the rest.
test-all: $(STAMP)
	$(PYTEST) -m "$(ONLY)"

lint: $(STAMP)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: $(STAMP)
	$(BIN)/python -m benchmarks

install: $(STAMP)

# What Ray's job server needs, for the tests of `ray job submit`. It stays out of .venv, so that all other tests
# run on the plain Ray that users get.
job-server: $(STAMP)
	rm -rf build/job-server && mkdir -p build/job-server
	$(BIN)/python -m pip list --format=freeze --exclude-editable > build/job-server/constraints.txt
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-warn-script-location \
		--prefix build/job-server --constraint build/job-server/constraints.txt "ray[default]"

$(STAMP): pyproject.toml | $(BIN)/pip
	@echo "Installing for $$($(BIN)/python --version), which takes about a minute."
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[dev]"
	@touch $@

$(BIN)/pip:
	@$(PYTHON) -c '$(FITS)' 2>/dev/null || { \
		echo "hardsearch needs Python 3.11 to 3.14, as Ray has no wheel for a later one," \
			"and '$(PYTHON)' is missing or another version." \
			"Name another: make $(MAKECMDGOALS) PYTHON=python3.12" >&2; exit 2; }
	@$(PYTHON) -c 'import platform as p, sys; sys.exit((p.system(), p.machine()) == ("Darwin", "x86_64"))' || { \
		echo "hardsearch needs Linux or a Mac with Apple silicon, as Ray has no wheel for Intel Macs," \
			"and '$(PYTHON)' is built for one." >&2; exit 2; }
	@echo "Using $(PYTHON). To choose another Python, delete $(VENV) and run: make $(MAKECMDGOALS) PYTHON=..."
	$(PYTHON) -m venv $(VENV)
