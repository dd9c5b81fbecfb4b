// The limits on what a request may hold or bring about.
#pragma once

enum {
    LIMIT_JSON_VALUES = 1000000,
    LIMIT_JSON_DEPTH = 32,
    LIMIT_FORM_FIELDS = 64,
    LIMIT_ROWS = 10000,      // trials in one ask; rows of one page
    LIMIT_NUMBERS = 1000000, // in the points of one ask or one page
    LIMIT_NOTE = 4096,       // bytes
    LIMIT_DESCRIPTION = 65536,
    LIMIT_UNIT = 256,
    LIMIT_LABEL = 255, // a worker's name; an idempotency key
    LIMIT_CHOICES = 1000,
    LIMIT_METRICS = 100, // of one result
    LIMIT_MEASURED_CONSTRAINTS = 1000,
    LIMIT_REPLICATES = 1000,
    LIMIT_WEIGHT = 1000000,        // of an objective
    LIMIT_TOLD_NUMBERS = 16000000, // in the settings of one tell, once they are filled in
    LIMIT_WAIT_SECONDS = 3600,
    LIMIT_WORKERS_SHOWN = 1000,
    LIMIT_NAME_CHARACTERS = 64,
};

// Whole numbers up to this survive a JSON reader that uses doubles.
#define LIMIT_INTEGER 9007199254740991ULL
