LIB := libreshapeot.so
SONAME := $(LIB).0
LOCATION = $(LIB).$(VERSION)
LINKED_BY = IMPORTED_SONAME $(SONAME)
install_for_linking = cd '$(DESTDIR)$(lib_dir)' && ln -sf $(LOCATION) $(SONAME) && ln -sf $(SONAME) $(LIB)
