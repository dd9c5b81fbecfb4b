// What the user says about a worksheet, beside the file itself.
#pragma once

#include "core/base/buffer.h"
#include "server/api/codec/field.h"
#include "server/api/worksheet/cell.h"

#define SHEET_OPTION_FIELDS "decimal", "columns", "ids", "skip", "cells"

enum sheet_ids { IDS_CHECK, IDS_IGNORE, IDS_KEEP };

struct sheet_options {
    enum decimal_mark mark; // MARK_UNKNOWN unless it is stated
    enum sheet_ids ids;
    json_t *columns;    // by folded heading: its meaning, or null. NULL if there are none.
    json_t *cells;      // by heading, then by text, then by row or "": the text to read instead
    struct buffer skip; // row numbers as uint32_t, rising
};

// Free the options even on failure.
bool sheet_options_read(const struct field *input, struct sheet_options *options);
void sheet_options_free(struct sheet_options *options);

bool sheet_options_skip(const struct sheet_options *options, uint32_t row);
// What to read in place of a cell's text, or NULL.
const char *sheet_options_settle(const struct sheet_options *options, uint32_t row,
                                 const char *heading, const char *text);
