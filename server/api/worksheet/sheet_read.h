// A filled-in worksheet as results.
#pragma once

#include "server/api/results/result_list.h"
#include "server/api/worksheet/sheet_report.h"

// May change the text. Notes on trials that stay without a result go straight to the entry. If the
// sheet has errors, the report lists them, and the fault is the first.
bool sheet_read(struct buffer *text, const struct sheet_options *options, struct entry *entry,
                struct result_list *list, struct sheet_report *report, struct fault *fault);
// How much the text looks like a worksheet for this session; more is better. May change the text.
int sheet_judge(struct buffer *text, const struct spec *spec, const struct sheet_options *options);
// Places a fault that is already set in a row and a column. Returns false.
bool sheet_blame(struct fault *fault, size_t row, const char *column);
