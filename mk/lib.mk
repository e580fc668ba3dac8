# The shared library and its installation.

LIB := libreshapeot.so
SONAME := $(LIB).0
VERSION := $(shell sed -n 's/.*define RESHAPEOT_VERSION "\(.*\)"/\1/p' include/reshapeot.h)
LIB_SOURCES := go.mod go.sum include/reshapeot.h \
	$(shell find capi core -type f ! -name '*_test.go' ! -path '*/testdata/*')

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include

.PHONY: lib install uninstall

lib: $(LIB)

$(LIB): $(LIB_SOURCES)
	sh capi/build.sh $@
	ln -sf $@ $(SONAME)

full_path = $(if $(filter /%,$(firstword $(1))),$(1),$(CURDIR)/$(1))
lib_dir = $(call full_path,$(LIBDIR))
include_dir = $(call full_path,$(INCLUDEDIR))
fill_in = sed -e 's|@VERSION@|$(VERSION)|g' -e 's|@LIBDIR@|$(lib_dir)|g' -e 's|@INCLUDEDIR@|$(include_dir)|g' \
	-e "s|@LIB_TO_INCLUDE@|$$(realpath -ms --relative-to='$(lib_dir)' '$(include_dir)')|g"

install: $(LIB)
	install -d '$(DESTDIR)$(include_dir)' '$(DESTDIR)$(lib_dir)/pkgconfig' '$(DESTDIR)$(lib_dir)/cmake/reshapeot'
	install -m 644 include/reshapeot.h include/reshapeot.hpp '$(DESTDIR)$(include_dir)'
	install -m 755 $(LIB) '$(DESTDIR)$(lib_dir)/$(LIB).$(VERSION)'
	ln -sf $(LIB).$(VERSION) '$(DESTDIR)$(lib_dir)/$(SONAME)'
	ln -sf $(SONAME) '$(DESTDIR)$(lib_dir)/$(LIB)'
	$(fill_in) mk/install/reshapeot.pc.in >'$(DESTDIR)$(lib_dir)/pkgconfig/reshapeot.pc'
	for file in reshapeot-config.cmake reshapeot-config-version.cmake; do \
		$(fill_in) mk/install/$$file.in >'$(DESTDIR)$(lib_dir)/cmake/reshapeot/'$$file || exit; \
	done

uninstall:
	rm -f '$(DESTDIR)$(include_dir)'/reshapeot.h '$(DESTDIR)$(include_dir)'/reshapeot.hpp \
		'$(DESTDIR)$(lib_dir)'/$(LIB)* '$(DESTDIR)$(lib_dir)/pkgconfig/reshapeot.pc'
	rm -rf '$(DESTDIR)$(lib_dir)/cmake/reshapeot'
