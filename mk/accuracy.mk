# make accuracy [PARTS="errors cost"] [ARGS="--seeds 2"]: see docs/transport.md.

MYPY_SOURCES += benchmarks/accuracy.py benchmarks/accuracy_shifts.py

.PHONY: accuracy

accuracy: venv
	PYTHONPATH=examples $(PYTHON) benchmarks/accuracy.py $(PARTS) $(ARGS)
