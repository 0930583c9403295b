PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed

# Notebooks must find this environment's kernel first. The arrays are small, so BLAS
# threads would only get in each other's way.
export PATH := $(CURDIR)/$(BIN):$(PATH)
export OMP_NUM_THREADS := 1

.PHONY: book test test-installs test-library lint studies bench outputs clean

book: $(READY)
	$(BIN)/jupyter-book build . --all --warningiserror --keep-going

test: $(READY)
	$(BIN)/pytest --nbval --nbval-current-env --numprocesses 2 --dist loadscope

test-installs: $(READY)
	$(BIN)/pytest -m installs tests/test_installs.py

# The library's tests alone, in an environment of their own, with the newest packages.
test-library:
	$(PYTHON) -m venv --clear .venv-library
	.venv-library/bin/python -m pip install --quiet . --requirement tests/requirements.txt
	.venv-library/bin/python -m pytest tests --ignore tests/book --numprocesses 2

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/check-jsonschema --builtin-schema vendor.github-workflows .github/workflows/*.yml

STUDIES ?= calibration replicates coverage populations
studies: $(READY)
	PYTHONPATH=tests $(BIN)/python -m studies $(STUDIES)

bench: $(READY)
	PYTHONPATH=tests $(BIN)/python -m studies speed reading fitting

NOTEBOOKS ?= $(wildcard chapters/*.ipynb chapters/*/*.ipynb)
outputs: $(READY)
	$(BIN)/jupyter execute --inplace --timeout 600 --NotebookClient.record_timing=False $(NOTEBOOKS)

clean:
	rm -rf _build

$(READY): requirements.txt pyproject.toml tests/requirements.txt tests/constraints.txt
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement requirements.txt
	touch $@
