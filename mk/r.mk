# The R package, and the test of agreement between C, Python and R.

R_LIBRARY := $(CURDIR)/build/r-library
R_INSTALLED := build/r-library/reshapeot/DESCRIPTION
R_TARBALL := dist/reshapeot_$(VERSION).tar.gz
R_SOURCES := $(addprefix r/,DESCRIPTION NAMESPACE configure src/Makevars src/install.libs.R) \
	$(wildcard r/*.win r/R/*.R r/man/*.Rd r/src/*.c) $(filter-out %/reshapeot.h,$(wildcard r/src/*.h))
R_TOOLS := testthat processx withr lintr knitr markdown Matrix bit64 SingleCellExperiment
# Runs Rscript with the package as built from this checkout.
RSCRIPT := R_LIBS='$(R_LIBRARY)'$${R_LIBS:+:$$R_LIBS} Rscript
# Without R the step is left out, with a notice. In CI, r-tools has failed by then.
WITH_R := test -e build/r-missing ||

.PHONY: r-tools r-package r-docs test-r test-r-docs test-languages lint-r dist-r

test: test-r test-r-docs test-languages
lint: lint-r
dist: dist-r

r-tools:
	@mkdir -p build && rm -f build/r-missing
	@sh r/tools/require.sh $(R_TOOLS) || { test -z "$$CI" && touch build/r-missing && \
		echo "SKIPPED: everything that needs R" >&2; }

r-package: $(R_INSTALLED)

$(R_INSTALLED): $(R_SOURCES) $(LIB_SOURCES) | r-tools
	mkdir -p '$(R_LIBRARY)'
	$(WITH_R) R CMD INSTALL --clean --library='$(R_LIBRARY)' r

# Rewrites r/man and r/NAMESPACE from the comments in r/R, and the version from the header.
r-docs:
	sed -i 's/^Version: .*/Version: $(VERSION)/' r/DESCRIPTION
	sh r/tools/require.sh roxygen2
	Rscript -e 'roxygen2::roxygenise("r", load_code = "source")'

$(R_TARBALL): $(R_SOURCES) $(LIB_SOURCES) $(shell find r/tests r/tools r/vignettes -type f) | r-tools
	$(WITH_R) sh r/tools/dist.sh $@

dist-r: $(R_TARBALL)
	$(WITH_R) sh r/tools/check.sh $< --no-tests

test-r: $(R_TARBALL)
	$(WITH_R) sh r/tools/check.sh $<

test-r-docs: $(R_INSTALLED)
	$(WITH_R) for page in $$(grep -l '^```r$$' README.md docs/*.md); do $(RSCRIPT) r/tools/run-page.R $$page || exit; done

test-languages: $(R_INSTALLED) venv build/c/driver
	$(WITH_R) R_LIBS='$(R_LIBRARY)' $(PYTHON) -m pytest -q tests/languages

lint-r: $(R_INSTALLED)
	$(WITH_R) $(RSCRIPT) r/tools/lint.R r tests/languages tests/released
	$(WITH_R) $(CC) -fsyntax-only -Wall -Wextra -Werror -Iinclude $$(R CMD config --cppflags) r/src/*.c
