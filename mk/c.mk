# Tests of the C ABI and of the C++ layer.

STRICT := -Wall -Wextra -Werror
C_TEST_FLAGS := -std=gnu99 -O1 -g -D_GNU_SOURCE $(STRICT) -Iinclude
LINK_HERE := -L. -lreshapeot '-Wl,-rpath,$$ORIGIN/../..' -pthread -lm
C_TESTS := $(patsubst tests/c/%.c,build/c/%,$(wildcard tests/c/test_*.c)) build/c/test_layer

.PHONY: test-c test-installed lint-c c-tools

test: test-c test-installed
lint: lint-c

build/c/%: tests/c/%.c tests/c/support.c tests/c/support.h $(LIB)
	@mkdir -p $(@D)
	$(CC) $(C_TEST_FLAGS) $< tests/c/support.c $(LINK_HERE) -o $@

build/c/%: tests/cpp/%.cpp include/reshapeot.hpp $(LIB) | c-tools
	@mkdir -p $(@D)
	$(CXX) -std=c++17 -g $(STRICT) -pedantic -Iinclude $< $(LINK_HERE) -o $@

test-c: $(C_TESTS)
	cd build/c && for test in $(notdir $^); do timeout 300 ./$$test || exit; done

# In a temporary folder, to show that an installed copy needs no checkout.
test-installed: $(LIB) | c-tools
	folder=$$(mktemp -d) && trap 'rm -rf "$$folder"' EXIT && \
		$(MAKE) --silent install PREFIX="$$folder/prefix" && \
		cd "$$folder" && sh '$(CURDIR)/tests/c/installed.sh' "$$folder/prefix"

lint-c: | c-tools
	$(CC) -std=c99 -pedantic $(STRICT) -fsyntax-only -x c include/reshapeot.h
	$(CXX) -std=c++98 -pedantic $(STRICT) -fsyntax-only -x c++ include/reshapeot.h
	$(CXX) -std=c++17 -pedantic $(STRICT) -Wconversion -Wshadow -fsyntax-only include/reshapeot.hpp
	$(CC) $(C_TEST_FLAGS) -fsyntax-only tests/c/*.c examples/c/*.c

c-tools:
	@for tool in $(firstword $(CXX)) cmake pkg-config; do command -v $$tool >/dev/null || missing=yes; done; \
	if [ -n "$$missing" ]; then \
		[ "$$(id -u)" = 0 ] && apt-get update -qq && apt-get install -y -qq g++ cmake pkg-config || \
		{ echo "The C and C++ tests need a C++ compiler, cmake and pkg-config." >&2; exit 1; }; \
	fi
