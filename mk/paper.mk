# make reproduce [QUICK=1] [PARTS="moons birds"] [ARGS="--jobs 1"]: see docs/paper.md.

MYPY_SOURCES += examples/paper examples/air_quality.py

.PHONY: reproduce test-examples

reproduce: venv
	PYTHONPATH=examples $(PYTHON) -m paper $(PARTS) $(if $(QUICK),--quick) $(ARGS)

test: test-examples
test-examples: venv
	$(PYTHON) -m pytest -q tests/examples
