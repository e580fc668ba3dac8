LIB := libreshapeot.dylib
LOCATION = $(LIB)
LINKED_BY = IMPORTED_SONAME @rpath/$(LIB)
