# make            build the programs into build/
# make run        install what is missing, build, and start the daemon (LISTEN=, DB=)
# make test       install what is missing, and run every quick test on the plain build
# make test-deep  run them under the sanitizers, fuzz briefly, and try more kinds of recovery
# make test-full  both, then the tests that are slow or need a large install
# make lint       check format, lint and types; make format mends the format
# make fuzz       fuzz the parsers at length (FUZZ=, FUZZ_SECONDS=)
# make bench      measure against the peers (BENCH=)
# make install    install the programs, manuals and systemd unit (PREFIX=, DESTDIR=)
# make deb        build a Debian package into build/dist
# make wheel      build the Python package, with both programs in it, into build/dist
# make clean      remove build/

BUILD ?= build
LISTEN ?= 127.0.0.1:8420
DB ?= cmaesd.db
CFLAGS ?= -O2 -g
CXXFLAGS ?= $(CFLAGS)

DEPENDENCIES := server/packaging/dependencies.sh
SUBMAKE = $(MAKE) --no-print-directory $(if $(findstring -j,$(MAKEFLAGS)),,-j$(shell nproc))

WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wformat=2 -Wvla $(if $(WERROR),-Werror)
INCLUDES = -I. -D_GNU_SOURCE $(patsubst -I%,-isystem %,$(shell pkg-config --cflags openblas))
# Without contraction, every optimisation level and CPU rounds our own arithmetic alike.
COMMON_FLAGS = $(INCLUDES) $(WARNINGS) -pthread -ffp-contract=off -fno-math-errno -ftree-vectorize \
	-MMD -MP $(SANITIZE)
CORE_LIBS = $(shell pkg-config --libs openblas) -llapacke -lxxhash -lm
SERVER_LIBS = -lmicrohttpd -lgnutls -ljansson -lsqlite3 -lutf8proc -lcsv -lzip -lexpat -lxlsxwriter \
	$(CORE_LIBS)
LINK = $(CXX) -pthread $(SANITIZE) $(LDFLAGS) -o $@ $^

sources = $(sort $(shell find $(1) -name '*.c' -o -name '*.cc'))
objects = $(patsubst %,$(BUILD)/obj/%.o,$(1))
CORE_OBJECTS := $(call objects,$(call sources,core))
SERVER_OBJECTS := $(call objects,$(filter-out server/main.c,$(call sources,server)))

.PHONY: all run clean check-dependencies
.SECONDARY:
.DELETE_ON_ERROR:

all: $(BUILD)/cmaesd

check-dependencies:
	@$(DEPENDENCIES) check build

$(BUILD)/obj/%.c.o: %.c | check-dependencies
	@mkdir -p $(@D)
	@echo "  CC $<"
	@$(CC) -std=c11 $(COMMON_FLAGS) $(CPPFLAGS) $(CFLAGS) -c $< -o $@

$(BUILD)/obj/%.cc.o: %.cc | check-dependencies
	@mkdir -p $(@D)
	@echo "  CXX $<"
	@$(CXX) -std=c++17 $(COMMON_FLAGS) $(CPPFLAGS) $(CXXFLAGS) -c $< -o $@

$(BUILD)/cmaesd: $(call objects,server/main.c) $(SERVER_OBJECTS) $(CORE_OBJECTS)
	@echo "  LINK $@"
	@$(LINK) $(SERVER_LIBS)

$(call objects,server/api/handlers/server.c): server/api/openapi.json

run:
	@$(DEPENDENCIES) install build run
	@$(SUBMAKE) all
	@echo "Starting cmaesd; Ctrl-C stops it. Open http://$(LISTEN)/ in a browser, or try:"
	@echo "  curl -X PUT $(LISTEN)/v1/sessions/first -d '{\"dimension\": 2}'"
	@exec $(BUILD)/cmaesd --listen "$(LISTEN)" --db "$(DB)"

clean:
	rm -rf $(BUILD)

include server/packaging/packaging.mk
include server/web/web.mk
include tests/tests.mk
include $(wildcard clients/*/*.mk)
-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
