PYTHON ?= python3
BIN := .venv/bin
CORE := .venv/core
READY := .venv/ready

.PHONY: demo test test-long test-app test-slow test-lowest lint docs wheel-check install-check figures bench bench-commands

demo: $(CORE)
	PYTHONDONTWRITEBYTECODE= $(BIN)/spiketime mistuned --model paper,network

test: $(READY)
	$(BIN)/pytest -n 2

test-long: $(READY)
	$(BIN)/pytest -n 2 -m long

test-app: $(READY)
	$(BIN)/pytest -m browser tests/app

test-slow: $(READY)
	$(BIN)/pytest -m slow

test-lowest:
	PYTHON=$(PYTHON) bash .ci/lowest

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(READY)
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --builder html docs docs/_build/html
	@echo "Open docs/_build/html/index.html"

wheel-check: $(READY)
	bash .ci/wheel-check

install-check:
	PYTHON=$(PYTHON) bash .ci/install-check

figures: $(READY)
	$(BIN)/spiketime reproduce --out figures --gallery $$($(BIN)/spiketime reproduce --list)
	$(BIN)/python docs/pictures.py

# The peers go in a folder of their own, without the heavy dependencies that we do not call.
bench: $(READY)
	$(BIN)/python -m pip install --quiet --upgrade --no-deps --target .venv/peers \
		lauscher praat-parselmouth python_auditory_toolbox
	PYTHONPATH=.venv/peers $(BIN)/python benchmarks/peers.py
	$(BIN)/python benchmarks/networks.py
	$(BIN)/python benchmarks/whole_model.py
	$(BIN)/python benchmarks/threshold.py
	$(BIN)/python benchmarks/cells.py
	$(BIN)/python benchmarks/active.py
	$(BIN)/python benchmarks/limits.py
	$(BIN)/python benchmarks/scale.py
	$(BIN)/python benchmarks/spike_files.py
	$(BIN)/python benchmarks/commands.py

bench-commands: $(READY)
	$(BIN)/python benchmarks/commands.py

# Python compiles the few modules that a run imports, which is quicker than pip compiling all.
$(CORE): pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 to 3.14 is needed: try make PYTHON=python3.13")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-compile --editable .
	@touch $@

$(READY): $(CORE)
	$(BIN)/python -m pip install --quiet --no-compile --editable '.[dev]'
	@$(BIN)/python -m compileall -qq -j 0 .venv/lib || true  # some packages ship files that are no Python
	@touch $@
