// A filled-in worksheet as results.
#pragma once

#include "server/api/codec/field.h"
#include "server/api/results/result_list.h"

struct sheet_summary {
    size_t blank_rows;           // that name a trial or a setting, and give it no result
    const char *ignored_columns; // a JSON list, kept in the result list
};

// `decimal` is the user's word on the decimal mark, if any. May change the text. Notes on trials
// that stay without a result go straight to the entry.
bool sheet_read(struct buffer *text, const struct field *decimal, struct entry *entry,
                struct result_list *list, struct sheet_summary *summary);
// Places a fault that is already set in a row and a column. Returns false.
bool sheet_blame(struct fault *fault, size_t row, const char *column);
