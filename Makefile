PYTHON ?= python3
BIN := .venv/bin
DECLARATIONS := $(shell find dsl engine -name '*.pxd')
KERNELS := $(DECLARATIONS) $(wildcard $(DECLARATIONS:.pxd=.py)) $(shell find engine -name '*.h')

.PHONY: demo test lint setup clean

demo: setup
	$(BIN)/hornbeam compare examples/english.dcg "i saw a man in the park with a telescope"

test: setup
	$(BIN)/pytest -n 2

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python scripts/typed_tree.py
	cd build/typed && ../../$(BIN)/mypy --config-file ../../pyproject.toml -p hornbeam

setup: .venv/compiled
	@scripts/system.sh prolog

.venv/installed: pyproject.toml
	@PYTHON=$(PYTHON) scripts/system.sh build
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q 'setuptools>=77' 'Cython>=3.1,<4'
	@echo "Compiling the kernels, which takes a minute or two."
	$(BIN)/pip install -q --no-build-isolation -e '.[all,dev]'
	@touch $@ .venv/compiled

.venv/compiled: .venv/installed setup.py $(KERNELS)
	$(BIN)/python setup.py -q build_ext --inplace
	@touch $@

clean:
	rm -rf .venv build dist *.egg-info
	find dsl engine -name '*.so' -delete
