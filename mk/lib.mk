# The shared library and its installation.

SYSTEM := $(or $(GOOS),$(shell uname -s | sed 's/^Linux/linux/; s/^Darwin/darwin/; s/^M[IS][NY][GS].*/windows/'))
# Each names the library's file, and how it is installed.
include mk/install/$(SYSTEM).mk
VERSION := $(shell sed -n 's/.*define RESHAPEOT_VERSION "\(.*\)"/\1/p' include/reshapeot.h)
LIB_SOURCES := go.mod go.sum include/reshapeot.h \
	$(shell find capi core -type f ! -name '*_test.go' ! -path '*/testdata/*')

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include

.PHONY: lib install uninstall

# Where the library is built: here, or in a folder that ends in a slash.
BUILT ?=
NOTICES := $(or $(BUILT),build/)NOTICES.txt

lib: $(BUILT)$(LIB)

$(BUILT)$(LIB): $(LIB_SOURCES)
	mkdir -p $(dir $(NOTICES))
	NOTICES=$(NOTICES) sh capi/build.sh $@
	$(if $(SONAME),ln -sf $(LIB) $(BUILT)$(SONAME))

full_path = $(if $(filter /%,$(firstword $(1))),$(1),$(CURDIR)/$(1))
lib_dir = $(call full_path,$(LIBDIR))
include_dir = $(call full_path,$(INCLUDEDIR))
doc_dir = $(call full_path,$(PREFIX))/share/doc/reshapeot
lib_to_include = awk -v from='$(lib_dir)' -v to='$(include_dir)' -f mk/install/relative.awk
fill_in = sed -e 's|@VERSION@|$(VERSION)|g' -e 's|@LIBDIR@|$(lib_dir)|g' -e 's|@INCLUDEDIR@|$(include_dir)|g' \
	-e 's|@LOCATION@|$(LOCATION)|g' -e 's|@LINKED_BY@|$(LINKED_BY)|g' -e "s|@LIB_TO_INCLUDE@|$$($(lib_to_include))|g"

install: $(BUILT)$(LIB)
	install -d '$(DESTDIR)$(include_dir)' '$(DESTDIR)$(lib_dir)/pkgconfig' '$(DESTDIR)$(lib_dir)/cmake/reshapeot' \
		'$(DESTDIR)$(doc_dir)' '$(DESTDIR)$(lib_dir)/$(dir $(LOCATION))'
	install -m 644 include/reshapeot.h include/reshapeot.hpp '$(DESTDIR)$(include_dir)'
	install -m 644 LICENSE $(NOTICES) '$(DESTDIR)$(doc_dir)'
	install -m 755 $< '$(DESTDIR)$(lib_dir)/$(LOCATION)'
	$(install_for_linking)
	$(fill_in) mk/install/reshapeot.pc.in >'$(DESTDIR)$(lib_dir)/pkgconfig/reshapeot.pc'
	for file in reshapeot-config.cmake reshapeot-config-version.cmake; do \
		$(fill_in) mk/install/$$file.in >'$(DESTDIR)$(lib_dir)/cmake/reshapeot/'$$file || exit; \
	done

uninstall:
	rm -f '$(DESTDIR)$(include_dir)'/reshapeot.h '$(DESTDIR)$(include_dir)'/reshapeot.hpp \
		'$(DESTDIR)$(lib_dir)'/$(LIB)* '$(DESTDIR)$(lib_dir)/$(LOCATION)' '$(DESTDIR)$(lib_dir)/pkgconfig/reshapeot.pc'
	rm -rf '$(DESTDIR)$(lib_dir)/cmake/reshapeot' '$(DESTDIR)$(doc_dir)'
