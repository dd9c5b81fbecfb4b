# libFuzzer targets, one per tests/fuzz/fuzz_NAME.c. FUZZ=NAME chooses among them.
#   make fuzz-smoke  a short run from the seeds; part of make test-deep
#   make fuzz        all at once for FUZZ_SECONDS, each on from its corpus of earlier runs
# An input that fails is kept as $(BUILD)/fuzz/NAME-crash-*. Give it to $(BUILD)/fuzz/fuzz_NAME to
# replay it, and once it is fixed, move it to tests/fuzz/seeds/NAME.

FUZZ ?= $(patsubst tests/fuzz/fuzz_%.c,%,$(wildcard tests/fuzz/fuzz_*.c))
FUZZ_SECONDS ?= 600
FUZZ_MAKE = $(SUBMAKE) BUILD=$(BUILD)/fuzz CC=clang CXX=clang++ CFLAGS='-O1 -g' \
	SANITIZE='-fsanitize=fuzzer-no-link $(ASAN)'

# The search for leaks after an input is slow, and other threads set it off; the one at exit stays.
FUZZ_FLAGS := -dict=tests/fuzz/words.dict -max_len=4096 -len_control=5 -timeout=60 \
	-detect_leaks=0 -print_final_stats=1
smoke-snapshot long-snapshot smoke-import long-import: FUZZ_FLAGS += -max_len=8192
FUZZ_RUNS := 1000
smoke-body smoke-tokens: FUZZ_RUNS := 20000
smoke-workbook: FUZZ_RUNS := 10000
smoke-requests smoke-row: FUZZ_RUNS := 300
smoke-import: FUZZ_RUNS := 200

# fuzz.c stands in for the log and the entropy.
FUZZ_OBJECTS := $(CORE_OBJECTS) $(filter-out %/log.c.o %/entropy.c.o,$(SERVER_OBJECTS)) \
	$(call objects,tests/support/driver.c $(filter-out tests/fuzz/fuzz_%,$(wildcard tests/fuzz/*.c)))

.PHONY: fuzz fuzz-smoke fuzz-tools fuzz-programs

$(BUILD)/fuzz_%: $(BUILD)/obj/tests/fuzz/fuzz_%.c.o $(FUZZ_OBJECTS)
	@$(LINK) -fsanitize=fuzzer $(SERVER_LIBS)

fuzz-programs: $(FUZZ:%=$(BUILD)/fuzz_%)

# $(1) is the corpus, to which the targets for stored state first write their seeds.
define run_fuzzer
@mkdir -p $(1)
@FUZZ_SEEDS_TO=$(1) TMPDIR=$(BUILD) UBSAN_OPTIONS=print_stacktrace=1 $< $(FUZZ_FLAGS) $(2) \
	-artifact_prefix=$(BUILD)/$*- $(1) $(wildcard tests/fuzz/seeds/$*) >$(1).log 2>&1 || \
	{ tail -n 100 $(1).log; exit 1; }
@echo "fuzz $*: $$(grep DONE $(1).log)"
endef

smoke-%: $(BUILD)/fuzz_%
	@rm -rf $(BUILD)/smoke/$*
	$(call run_fuzzer,$(BUILD)/smoke/$*,-seed=1 -runs=$(FUZZ_RUNS) -reload=0)

long-%: $(BUILD)/fuzz_%
	$(call run_fuzzer,$(BUILD)/corpus/$*,-max_total_time=$(FUZZ_SECONDS))

fuzz-tools:
	@$(DEPENDENCIES) install build test

fuzz-smoke: fuzz-tools
	+@$(FUZZ_MAKE) --output-sync $(FUZZ:%=smoke-%)

fuzz: fuzz-tools
	+@$(FUZZ_MAKE) fuzz-programs
	@$(FUZZ_MAKE) -j$(words $(FUZZ)) --keep-going --output-sync $(FUZZ:%=long-%)
