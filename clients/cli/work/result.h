// What a run of the program says about its trial.
#pragma once

#include "clients/cli/work/program.h"

#include <jansson.h>

enum result_status { RESULT_COMPLETED, RESULT_FAILED, RESULT_SKIPPED, RESULT_STATUS_COUNT };

extern const char *const result_status_names[RESULT_STATUS_COUNT];

struct result {
    enum result_status status;
    double value;
    json_t *objectives;  // with several: their readings in the spec's order, in place of a value
    json_t *constraints; // NULL unless the program printed some
    json_t *metrics;     // likewise
    char *note;          // NULL unless it failed
};

// A note has the reason on its first line, and then the end of the program's error output.
struct result result_of(struct program *program, const json_t *spec);
void result_free(struct result *result);
