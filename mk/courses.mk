# make courses [PARTS="larry crowd"] [ARGS="--seeds 5"]: see docs/accuracy.md.
# make test-peers

MYPY_SOURCES += benchmarks/courses examples/jax_cost.py
# The single-cell tools are large and pin old releases, so they get an environment of their own.
CELLS_VENV ?= build/cells-venv

.PHONY: courses test-peers

$(CELLS_VENV)/installed: | $(PYTHON_LIB)
	$(HOST_PYTHON) -m venv $(CELLS_VENV)
	$(CELLS_VENV)/bin/python -m pip install --quiet --disable-pip-version-check --editable . \
		'cellrank==2.0.*' 'cospar==0.5.*' 'moscot==0.5.*' 'pot>=0.9.7' pytest pytest-timeout
	touch $@

courses: $(CELLS_VENV)/installed $(PYTHON_LIB)
	RESHAPEOT_NUM_THREADS=1 OMP_NUM_THREADS=1 PYTHONPATH=examples:benchmarks \
		$(CELLS_VENV)/bin/python -m courses $(PARTS) $(ARGS)

test-peers: $(CELLS_VENV)/installed $(PYTHON_LIB)
	PYTHONPATH=tests/python $(CELLS_VENV)/bin/python -m pytest -q tests/peers
