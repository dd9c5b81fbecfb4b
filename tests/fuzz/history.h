// Sessions with a past, whose stored state the fuzzer changes. The checksum is the store's, so
// bytes that are given to the core reach its decoders directly.
#pragma once

#include "tests/fuzz/exercise.h"

// Made once for each spec, and not to be changed.
struct driver *history_of(size_t spec);
// A session at its start that reads the trials of that history.
struct session *history_new_session(size_t spec);
// The folder to which the target is to write its seeds, or NULL. They follow the format of the day.
const char *history_seed_folder(void);
// Writes the seed to that folder, and frees it.
void history_write_seed(struct buffer *seed);
