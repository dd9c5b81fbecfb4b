// What the fuzz targets share.
#pragma once

#include "core/base/buffer.h"

#include <stdint.h>

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t most, unsigned seed);
size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t most);

// Ends the run as a finding. The evidence is evaluated only then.
#define REQUIRE(condition, evidence) ((condition) ? (void)0 : fuzz_fail(#condition, evidence))
_Noreturn void fuzz_fail(const char *condition, const char *evidence);

struct bytes {
    const char *data;
    size_t size;
};

// Takes what comes before the separator off the front, or all if there is none.
struct bytes bytes_cut(struct bytes *rest, const char *separator);
// With a NUL after it and no spare room, so that ASan sees a read past the end.
struct buffer bytes_copy(struct bytes bytes);

// Small sessions that between them use every kind of parameter and every method.
enum { FUZZ_SPEC_COUNT = 24 };
extern const char *const fuzz_specs[FUZZ_SPEC_COUNT];
// Takes off the first byte, which chooses among them: the digit 0 is the first.
size_t fuzz_choose_spec(struct bytes *input);

// Counts as coverage. libFuzzer mutates no seed that adds none, and many valid ones run alike.
enum { FUZZ_MOST_VARIANTS = 1024 };
void fuzz_note_accepted(size_t variant);

// For packed state. Blind mutations shift all that follows, and nearly all of them are refused.
// This one often swaps a single number for an extreme one.
size_t fuzz_mutate_packed(uint8_t *data, size_t size, size_t most, unsigned seed);
