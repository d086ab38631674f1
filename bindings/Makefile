# Builds librelam from the scalar module. `make c` leaves out Fortran. docs/reference/c-and-fortran.md has the rest.

BUILD ?= build
PREFIX ?= /usr/local
CFLAGS ?= -O2
FFLAGS ?= -O2
ifeq ($(origin FC),default)
FC = gfortran
endif
# The names in wasm2c's output and what it asks of c/wasm-rt.h change between versions, so npm pins one.
WASM2C ?= ../node_modules/.bin/wasm2c
TSX ?= ../node_modules/.bin/tsx

C_OPTIONS = -std=gnu11 -fPIC -fvisibility=hidden -pthread -Ic -I$(BUILD) -I$(BUILD)/include
# WebAssembly rounds after each operation, and a fused multiply-add would not.
CORE_OPTIONS = -ffp-contract=off -fno-strict-aliasing -w
FORTRAN_OPTIONS = -std=f2018 -fPIC -I$(BUILD) -J$(BUILD)/include
WARNINGS = -Wall -Wextra

HEADERS = $(addprefix $(BUILD)/include/,relam.h librelam.h librelam-routines.h)
C_OBJECTS = $(patsubst c/%.c,$(BUILD)/%.o,$(wildcard c/*.c)) $(BUILD)/routines.o $(BUILD)/core.o
FORTRAN_OBJECTS = $(patsubst fortran/%.f90,$(BUILD)/%.o,$(wildcard fortran/*.f90))

.PHONY: all c fortran install clean
.DELETE_ON_ERROR:

all: c fortran
c: $(BUILD)/librelam.a $(BUILD)/librelam.so
fortran: c $(BUILD)/librelam-fortran.a

relam-scalar.wasm: $(shell find ../assembly -name '*.ts') ../asconfig.json
	cd .. && npm run build:core

$(BUILD)/include:
	mkdir -p $@

$(BUILD)/include/relam.h: ../c-headers/relam.h | $(BUILD)/include
	cp $< $@

$(BUILD)/include/librelam.h: c/librelam.h | $(BUILD)/include
	cp $< $@

$(BUILD)/core.c: relam-scalar.wasm | $(BUILD)/include
	$(WASM2C) $< --module-name relam -o $@

$(BUILD)/routines.c: exports.ts ../c-headers/relam.h $(wildcard header/*.ts) | $(BUILD)/include
	$(TSX) header/write-library.ts $(BUILD)

$(BUILD)/core.h: $(BUILD)/core.c ;
$(BUILD)/include/librelam-routines.h $(BUILD)/declarations.inc: $(BUILD)/routines.c ;

$(BUILD)/core.o: $(BUILD)/core.c c/wasm-rt.h
	$(CC) $(C_OPTIONS) $(CORE_OPTIONS) $(CFLAGS) -c $< -o $@

$(BUILD)/routines.o: $(BUILD)/routines.c $(BUILD)/core.h $(HEADERS) $(wildcard c/*.h)
	$(CC) $(C_OPTIONS) $(WARNINGS) $(CFLAGS) -c $< -o $@

$(BUILD)/%.o: c/%.c $(BUILD)/core.h $(HEADERS) $(wildcard c/*.h)
	$(CC) $(C_OPTIONS) $(WARNINGS) $(CFLAGS) -c $< -o $@

$(BUILD)/%.o: fortran/%.f90 $(BUILD)/declarations.inc
	$(FC) $(FORTRAN_OPTIONS) $(WARNINGS) $(FFLAGS) -c $< -o $@

$(filter-out $(BUILD)/relam.o,$(FORTRAN_OBJECTS)): $(BUILD)/relam.o
$(filter $(BUILD)/thesis-%,$(FORTRAN_OBJECTS)): $(BUILD)/thesis.o

$(BUILD)/librelam.a: $(C_OBJECTS)
$(BUILD)/librelam-fortran.a: $(FORTRAN_OBJECTS)
$(BUILD)/librelam.a $(BUILD)/librelam-fortran.a:
	rm -f $@
	$(AR) rcs $@ $^

$(BUILD)/librelam.so: $(C_OBJECTS)
	$(CC) -shared -pthread $(LDFLAGS) $^ -lm -o $@

# Installs what has been built, so that it serves after `make c` too.
install: c
	mkdir -p $(DESTDIR)$(PREFIX)/include $(DESTDIR)$(PREFIX)/lib
	cp $(BUILD)/include/* $(DESTDIR)$(PREFIX)/include
	cp $(BUILD)/librelam* $(DESTDIR)$(PREFIX)/lib

clean:
	rm -rf $(BUILD)
