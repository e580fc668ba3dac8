# The Python package: its environment, linters, tests, demo and distributions.

HOST_PYTHON ?= python3
VENV := .venv
PYTHON := $(VENV)/bin/python
PYTHON_LIB := python/reshapeot/$(LIB)
# The tests start many interpreters, which without bytecode would each compile SciPy anew.
PYTEST := env -u PYTHONDONTWRITEBYTECODE OMP_NUM_THREADS=1 RESHAPEOT_NUM_THREADS=0 $(PYTHON) -m pytest -q tests/python
# Other .mk files may add their own source.
MYPY_SOURCES += python examples/demo.py

.PHONY: venv lint-python test-python demo dist-python

venv: $(PYTHON_LIB) $(VENV)/installed

# The install is editable, so only the library has to be kept current. It is replaced,
# not overwritten, because a running Python may have it mapped.
$(PYTHON_LIB): $(LIB)
	cp $< $@.new
	mv -f $@.new $@

$(VENV)/installed: pyproject.toml | $(PYTHON_LIB)
	$(HOST_PYTHON) -m venv $(VENV)
	$(PYTHON) -m pip install --quiet --disable-pip-version-check --no-compile --editable '.[dev]'
	touch $@

lint: lint-python
lint-python: venv
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check .
	$(PYTHON) -m mypy $(MYPY_SOURCES)

test: test-python
test-python: venv
	$(PYTEST) -m 'not alone' --numprocesses 2 --dist worksteal
	$(PYTEST) -m alone

demo: venv
	$(PYTHON) examples/demo.py build/demo.png

dist: dist-python
dist-python: venv
	rm -f dist/reshapeot-*.whl dist/reshapeot-*.tar.gz
	$(PYTHON) -m build --outdir dist .
	sh tests/python/try_install.sh $(HOST_PYTHON) dist/reshapeot-*.whl dist/reshapeot-*.tar.gz
