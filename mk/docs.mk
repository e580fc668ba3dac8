# make docs: the site, in build/docs. make doc-images: redraws the pictures of the jobs.

SITE := build/docs-source

.PHONY: docs doc-images

docs: venv
	rm -rf $(SITE) build/docs && mkdir -p $(SITE)
	cp -r docs examples include CITATION.cff CHANGELOG.md $(SITE)
	if command -v Rscript >/dev/null; then Rscript r/tools/help-page.R r/man >>$(SITE)/docs/r-help.md; fi
	RESHAPEOT_DATA=$$(cd "$${RESHAPEOT_DATA:-data}" 2>/dev/null && pwd) \
		$(PYTHON) -m sphinx --quiet --fail-on-warning --keep-going $(SITE)/docs build/docs
	@echo "Open build/docs/index.html"

doc-images: venv
	for page in link film adapt explain solve; do \
		awk '/^```/ { code = /python/; next } code' docs/$$page.md | (cd docs/images && '$(CURDIR)/$(PYTHON)' - && rm -f *.npz) || exit; \
	done
