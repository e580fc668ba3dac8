# make           build libreshapeot.so
# make install   install it for C and C++, under PREFIX
# make demo, make test, make lint, make docs, make dist, make wheels, make clean
# Each file in mk/ adds its own part to test, lint and dist.

.DEFAULT_GOAL := lib
.DELETE_ON_ERROR:
.PHONY: test lint dist clean

# lib.mk comes first: the others use its variables.
include mk/lib.mk
include $(filter-out mk/lib.mk,$(sort $(wildcard mk/*.mk)))

clean:
	rm -rf build dist $(LIB) $(SONAME)
