PYTHON ?= python3
FUZZ_SECONDS ?= 600
BIN := .venv/bin
DECLARATIONS := $(shell find dsl engine -name '*.pxd')
KERNELS := $(DECLARATIONS) $(wildcard $(DECLARATIONS:.pxd=.py)) $(shell find engine -name '*.h')

.PHONY: demo picture test lint fuzz setup browser clean

demo: setup
	$(BIN)/hornbeam compare examples/english.dcg "i saw a man in the park with a telescope" --html build/demo.html

# The picture in the README.
picture: setup browser
	$(BIN)/python scripts/picture.py

test: setup browser
	$(BIN)/pytest -n 2

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/clang-format --dry-run -Werror $(shell find engine/solver -name '*.h')
	$(BIN)/python scripts/typed_tree.py
	cd build/typed && ../../$(BIN)/mypy --config-file ../../pyproject.toml -p hornbeam
	@scripts/system.sh node
	npx --yes @biomejs/biome@2.2.4 ci --colors=off workbench/pages/assets

setup: .venv/compiled
	@$(BIN)/python -m compileall -q dsl engine prolog workbench
	@scripts/system.sh prolog

# Every index is checked, and AddressSanitizer watches the rest. Linux only.
CHECKED := PYTHONPATH=build/checked ASAN_OPTIONS=detect_leaks=0 \
	LD_PRELOAD="$$(c++ -print-file-name=libasan.so) $$(c++ -print-file-name=libstdc++.so)"

fuzz: setup
	$(BIN)/pip install -q atheris
	$(BIN)/python tests/fuzz.py build/corpus -max_total_time=$(FUZZ_SECONDS) -artifact_prefix=build/
	HORNBEAM_CHECKED=1 $(BIN)/python setup.py -q build --build-lib build/checked --build-temp build/checked-objects
	$(CHECKED) $(BIN)/python tests/fuzz.py build/corpus -runs=0 -artifact_prefix=build/
	$(CHECKED) $(BIN)/pytest -n 2 tests/test_random.py tests/test_fuzz.py tests/test_tables.py tests/test_machine.py \
		tests/test_built_ins.py -k 'not prolog-'

browser:
	@scripts/system.sh browser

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
