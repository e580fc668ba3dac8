# make bench [PARTS="job small"] [ARGS="--seed 7"] [AGAINST=<commit>]: see docs/performance.md.

MYPY_SOURCES += benchmarks/speed
SPEED = PYTHONPATH=benchmarks $(PYTHON) -m speed

.PHONY: bench bench-passes bench-routes test-bench

# Only this target needs OTT-JAX, which is large. Its online solver fails on later versions of JAX.
bench: venv $(RELEASED)/python/reshapeot/$(LIB) $(AGAINST:%=build/release/%/python/reshapeot/$(LIB))
	$(PYTHON) -m pip install --quiet --disable-pip-version-check 'ott-jax==0.6.*' 'jax<0.8' 'laptrack==0.17.*'
	RESHAPEOT_RELEASED=$(RELEASED) $(SPEED) $(PARTS) $(ARGS) $(AGAINST:%=--against build/release/%)

bench-passes:
	$(with_go) go test ./core/solve/internal/entropic -v -run '^$$' -bench Passes -benchtime 1x

bench-routes:
	$(with_go) go test ./core/solve -run '^$$' -bench Routes -benchtime 1x -timeout 1h

# Keeps the benchmark working, and its values in agreement with NumPy's. Times do not count.
test: test-bench
test-bench: venv
	$(SPEED) cost --shrink 25
