# Everything but test-debian runs in a virtual environment with passagemath, which is set up on first use.

PYTHON ?= python3
VENV ?= .venv
JOBS ?= 2
BIN := $(abspath $(VENV))/bin
RUN := PATH="$(BIN):$$PATH" PYTHONPATH="$(CURDIR)$${PYTHONPATH:+:$$PYTHONPATH}" "$(BIN)/python"
DEBIAN := PATH=/usr/bin:/bin PYTHONPATH="$(CURDIR)$${PYTHONPATH:+:$$PYTHONPATH}" /usr/bin/sage -python
DEBIAN_PACKAGES := sagemath sagemath-jupyter git python3-nbclient python3-pip python3-pytest \
	python3-pytest-xdist python3-sphinx python3-wheel
DOCTESTED := sage_intdiff README.rst docs/*.rst
HAS_ORE_ALGEBRA := -c 'import importlib.util as u; print(",ore_algebra" * bool(u.find_spec("ore_algebra")))'
SUDO := $(if $(filter 0,$(shell id -u)),,sudo)

.PHONY: demo test test-debian lint bench docs notebook outputs clean

demo: $(VENV)/.installed
	$(RUN) -m sage_intdiff.demo

test: $(VENV)/.installed
	$(RUN) -m pytest -q -n $(JOBS)
	$(RUN) -m sage.doctest -p $(JOBS) --optional=sage$$($(RUN) $(HAS_ORE_ALGEBRA)) $(DOCTESTED)

test-debian:
	dpkg -s $(DEBIAN_PACKAGES) > /dev/null 2>&1 || { $(SUDO) apt-get update \
		&& $(SUDO) apt-get install -y --no-install-recommends $(DEBIAN_PACKAGES); }
	$(DEBIAN) -m pytest -q -n $(JOBS)
	$(DEBIAN:-python=-t) -p $(JOBS) --optional=sage$$($(DEBIAN) $(HAS_ORE_ALGEBRA)) $(DOCTESTED)

lint: .lint-venv/.installed
	.lint-venv/bin/ruff check .
	.lint-venv/bin/ruff format --check .
	.lint-venv/bin/mypy
	.lint-venv/bin/lint-imports --no-cache

bench: $(VENV)/.installed
	$(RUN) benchmarks/run.py $(ARGS)

docs: $(VENV)/.installed
	$(RUN) -m sphinx -W docs docs/_build/html

notebook: $(VENV)/.installed
	"$(BIN)/python" -m pip install -q notebook
	$(RUN) -m notebook $(if $(SUDO),,--allow-root) $(ARGS) notebooks

outputs: $(VENV)/.installed
	$(RUN) notebooks/store_outputs.py

clean:
	rm -rf $(VENV) .lint-venv build dist docs/_build *.egg-info

$(VENV)/.installed: setup.py
	$(PYTHON) -m venv $(VENV)
	"$(BIN)/python" -m pip install -q -e '.[passagemath,test]'
	touch $@

.lint-venv/.installed: Makefile
	$(PYTHON) -m venv .lint-venv
	.lint-venv/bin/python -m pip install -q ruff==0.17.8 mypy==2.5.0 import-linter==2.18
	touch $@
