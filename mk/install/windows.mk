LIB := libreshapeot.dll
LOCATION = ../bin/$(LIB)
LINKED_BY = IMPORTED_IMPLIB "$${_reshapeot_lib}/$(LIB).a"
install_for_linking = install -m 644 $<.a '$(DESTDIR)$(lib_dir)'
