// The command line.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum option {
    OPTION_URL,
    OPTION_JSON,
    OPTION_RETRY,
    OPTION_HELP,
    OPTION_VERSION,
    // Those above go with every command.
    OPTION_COUNT,
    OPTION_WAIT,
    OPTION_LEASE,
    OPTION_WORKER,
    OPTION_GIVEN,
    OPTION_SAME,
    OPTION_NOTE,
    OPTION_CONSTRAINTS,
    OPTION_UID,
    OPTION_POPULATION,
    OPTION_SIGMA0,
    OPTION_FROM,
    OPTION_START,
    OPTION_STOP,
    OPTION_STATUS,
    OPTION_LIMIT,
    OPTION_WEIGHT,
    OPTION_JOBS,
    OPTION_TIMEOUT,
    OPTION_TEMPLATE,
    OPTION_VALUE_FROM,
    OPTION_PATTERN,
    OPTION_METRIC,
    OPTION_DRY_RUN,
    OPTION_COLUMNS,
    OPTION_CELLS,
    OPTION_IDS,
    OPTION_SKIP,
    OPTION_SHEET,
    OPTION_DECIMAL,
    OPTION_END,
};

#define OPTION_BIT(name) (UINT64_C(1) << OPTION_##name)

struct option_use {
    enum option option;
    const char *text;
};

// Points into argv.
struct options {
    const char *text[OPTION_END]; // NULL unless given; the last if given again
    double number[OPTION_END];    // of those that take one, and in range
    struct option_use *uses;      // all that take a value, in order, up to one without text
    size_t use_count;
    char **words; // the command and its operands
    size_t word_count;
    size_t words_before_dashes; // how many came before "--"
};

// These say what is wrong, and return false. The first reorders argv, and leaves `words` ending in
// a NULL.
bool options_read(int argc, char **argv, struct options *options);
bool options_check_allowed(const struct options *options, uint64_t allowed);
void options_free(struct options *options);

// An option in seconds, as milliseconds.
int64_t options_duration(const struct options *options, enum option option, int64_t otherwise);
