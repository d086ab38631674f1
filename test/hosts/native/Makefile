# Builds librelam, and then the examples and the programs that the tests run. A warning in those is an error.

ROOT = ../../..
LIBRARY = $(ROOT)/bindings/build
STRICT = -g -Wall -Wextra -Werror -I$(LIBRARY)/include
C_LIBRARIES = $(LIBRARY)/librelam.a -lm -pthread
FORTRAN_LIBRARIES = $(LIBRARY)/librelam-fortran.a $(LIBRARY)/librelam.a

.PHONY: all library wazero
all: wazero $(addprefix build/,parts-c parts-fortran supplier calls features thesis)

library:
	mkdir -p build
	$(MAKE) -C $(ROOT)/bindings

wazero:
	go build -C $(ROOT)/examples/wazero -buildvcs=false -o $(CURDIR)/build/parts-wazero

build/parts-c: $(ROOT)/examples/c/parts.c library
	$(CC) -std=c11 -pedantic $(STRICT) $< $(C_LIBRARIES) -o $@

build/calls build/features: build/%: programs/%.c library
	$(CC) $(STRICT) $< -L$(LIBRARY) -Wl,-rpath,$(abspath $(LIBRARY)) -lrelam -pthread -o $@

build/parts-fortran: $(ROOT)/examples/fortran/parts.f90 library
	gfortran -std=f2018 $(STRICT) $< $(FORTRAN_LIBRARIES) -o $@

build/supplier: $(ROOT)/examples/fortran/supplier.f library
	gfortran $(STRICT) -Wno-compare-reals $< $(FORTRAN_LIBRARIES) -o $@

build/thesis: programs/thesis.f library
	gfortran $(STRICT) $< $(FORTRAN_LIBRARIES) -o $@
