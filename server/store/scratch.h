// A store in a temporary folder, for trying rows out before the real one gets them.
#pragma once

#include "server/store/store.h"

// It starts zeroed.
struct scratch {
    char *folder;
    struct store *store;
    struct store_stream stream;
    struct store_batch batch;
};

// Opens it and commits the statements. Close it even on failure.
bool scratch_open(struct scratch *scratch, const struct buffer *statements, struct fault *fault);
void scratch_close(struct scratch *scratch);
