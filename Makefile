PYTHON ?= python3
FUZZ_SECONDS ?= 600
BIN := .venv/bin
PIP := HORNBEAM_COMPILED_IN_PLACE=1 $(BIN)/pip install -q --disable-pip-version-check
DECLARATIONS := $(shell find dsl engine prolog -name '*.pxd')
KERNELS := $(DECLARATIONS) $(wildcard $(DECLARATIONS:.pxd=.py)) $(shell find engine -name '*.h')

.PHONY: demo install picture test lint sdist fuzz setup browser wasm compilers clean

demo: install
	$(BIN)/hornbeam compare examples/english.dcg "i saw a man in the park with a telescope" --html build/demo.html

# The picture in the README.
picture: setup browser
	$(BIN)/python scripts/picture.py

test: setup browser wasm compilers
	$(BIN)/pytest -n 2

lint: setup compilers
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/clang-format --dry-run -Werror $(shell find engine/solver engine/latent -name '*.h')
	PYTHON=$(BIN)/python scripts/check_headers.sh g++ clang++
	cd build/typed && ../../$(BIN)/lint-imports --config ../../pyproject.toml --no-cache --no-logo
	cd build/typed && ../../$(BIN)/mypy --config-file ../../pyproject.toml -p hornbeam
	@scripts/system.sh node
	npx --yes pyright@1.1.406
	npx --yes @biomejs/biome@2.2.4 ci --colors=off workbench/pages/assets

sdist: setup
	$(BIN)/python -c "from setuptools import build_meta; build_meta.build_sdist('dist')"

# What a user needs.
install: .venv/installed .venv/compiled
	@$(BIN)/python -m compileall -q dsl engine prolog workbench
	@scripts/system.sh prolog

# What a maintainer needs too. build/typed is the tree in which editors and checkers find `hornbeam.*`.
setup: install .venv/tools
	@$(BIN)/python scripts/typed_tree.py

# Every index is checked, and AddressSanitizer watches the rest. Linux only.
CHECKED := PYTHONPATH=build/checked ASAN_OPTIONS=detect_leaks=0 \
	LD_PRELOAD="$$(c++ -print-file-name=libasan.so) $$(c++ -print-file-name=libstdc++.so)"

fuzz: setup
	$(BIN)/pip install -q atheris
	$(BIN)/python tests/fuzzing/fuzz.py build/corpus -max_total_time=$(FUZZ_SECONDS) -artifact_prefix=build/
	HORNBEAM_CHECKED=1 $(BIN)/python setup.py -q build --build-lib build/checked --build-temp build/checked-objects
	$(CHECKED) $(BIN)/python tests/fuzzing/fuzz.py build/corpus -runs=0 -artifact_prefix=build/
	$(CHECKED) $(BIN)/pytest -n 2 tests/engine/strategies/test_random.py tests/fuzzing tests/engine/solver -k 'not prolog-'

browser:
	@scripts/system.sh browser

compilers:
	@scripts/system.sh compilers

wasm:
	@scripts/system.sh wasm

.venv/created:
	@PYTHON=$(PYTHON) scripts/system.sh build
	@echo "Making the environment in .venv"
	@$(PYTHON) -m venv .venv
	@$(PIP) 'setuptools>=77' 'Cython>=3.1,<4'
	@touch $@

.venv/installed: .venv/created pyproject.toml
	@echo "Installing the libraries"
	@$(PIP) --no-build-isolation -e .
	@touch $@

.venv/tools: .venv/installed
	@echo "Installing the tools for tests and checks"
	@$(PIP) --no-build-isolation -e '.[all,dev]'
	@touch $@

.venv/compiled: .venv/created setup.py $(KERNELS)
	@echo "Translating the inner loops to C++ and compiling them: about a minute, the first time"
	@$(BIN)/python setup.py -q build_ext --inplace
	@touch $@

clean:
	rm -rf .venv build dist *.egg-info
	find dsl engine prolog -name '*.so' -delete
