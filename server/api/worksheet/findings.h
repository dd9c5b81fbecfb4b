// The errors and warnings of a worksheet, gathered so that the user sees them all at once.
#pragma once

#include "core/base/buffer.h"
#include "core/base/fault.h"

#include <stdint.h>

enum { MOST_FINDINGS_OF_A_CODE = 100, MOST_FINDING_CODES = 24 };

struct finding {
    const char *code;       // a string literal
    size_t row;             // or 0
    const char *column;     // its heading, or NULL
    const char *text;       // of the cell, if writing it another way would help; else NULL
    uint64_t id;            // of the trial that it is about, or 0
    const char *correction; // JSON for a PATCH on that trial, or NULL
};

// A zeroed struct is empty.
struct findings {
    struct buffer json; // the objects, with commas between
    size_t count;       // those left out included
    size_t left_out;
    // Each code has a limit of its own, so that a flood of one kind hides no other.
    struct {
        const char *code;
        size_t count;
    } tallies[MOST_FINDING_CODES];
};

void findings_add(struct findings *findings, struct finding finding, const char *format, ...)
    PRINTF_LIKE(3);
// Moves the findings of `from` behind those of `to`.
void findings_move(struct findings *to, struct findings *from);
// The member `key`, and `more_key` with their number if some are left out.
void findings_write(struct buffer *out, const char *key, const char *more_key,
                    const struct findings *findings);
// Leaves it empty.
void findings_free(struct findings *findings);
