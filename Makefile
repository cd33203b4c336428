# `make demo` and `make test` do all the set-up that they need. On Windows, use pip as the tutorial shows.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# The tests start many processes, and each would compile the source again.
unexport PYTHONDONTWRITEBYTECODE
OLDEST ?= build/oldest
# A worker per core. Each takes neighbouring tests, which share their fixtures, and then helps the others.
PYTEST_OPTIONS ?= -q -n auto --dist worksteal

# Gmsh's wheel links to these even when it opens no window.
GMSH_LIBRARIES := libglu1-mesa libgl1 libxrender1 libxcursor1 libxfixes3 libxext6 libxft2 libfontconfig1 \
	libxinerama1 libgomp1
APT := $(if $(filter 0,$(shell id -u)),,sudo) env DEBIAN_FRONTEND=noninteractive apt-get -qq

.PHONY: demo test test-slow test-oldest lint keys docs gmsh

demo: $(VENV)/.installed gmsh
	$(BIN)/fem-run fem/examples/balcony.toml

test: $(VENV)/.installed-dev gmsh
	$(BIN)/python -m pytest $(PYTEST_OPTIONS) -m "not slow"

# Coarse versions of the studies in benchmarks/, and the other long analyses.
test-slow: $(VENV)/.installed-dev gmsh
	$(BIN)/python -m pytest $(PYTEST_OPTIONS) -m slow

# All tests on the lower bounds in pyproject.toml, in an environment of their own.
test-oldest: gmsh
	$(BIN)/python -m pip install -q "uv>=0.8"
	$(BIN)/uv venv -q --clear --python $(BIN)/python $(OLDEST)
	$(BIN)/uv pip install -q --python $(OLDEST) --resolution lowest-direct -e ".[dev]"
	$(OLDEST)/bin/python -m pytest $(PYTEST_OPTIONS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

keys: $(VENV)/.installed
	$(BIN)/python docs/key_tables.py
	$(BIN)/python docs/notice_tables.py

docs: $(VENV)/.installed-docs
	$(BIN)/mkdocs build

gmsh: $(VENV)/.installed
	@$(BIN)/python -c "import gmsh" 2>/dev/null || { \
		command -v apt-get >/dev/null || { echo "Install your system's equivalents of: $(GMSH_LIBRARIES)"; exit 1; }; \
		echo "Installing the system libraries that Gmsh needs."; \
		$(APT) update && $(APT) install -y --no-install-recommends $(GMSH_LIBRARIES); }

$(VENV)/.installed: pyproject.toml
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'Needs Python 3.11 or later: make PYTHON=...')"
	$(PYTHON) -m venv $(VENV) || { $(APT) update && $(APT) install -y python3-venv && $(PYTHON) -m venv $(VENV); }
	$(BIN)/python -m pip install -q -e .
	touch $@

$(VENV)/.installed-dev: $(VENV)/.installed
	$(BIN)/python -m pip install -q -e ".[dev]"
	touch $@

$(VENV)/.installed-docs: $(VENV)/.installed
	$(BIN)/python -m pip install -q -e ".[docs]"
	touch $@
