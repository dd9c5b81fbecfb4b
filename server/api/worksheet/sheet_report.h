// What the reply says about a worksheet, beside its results.
#pragma once

#include "server/api/worksheet/columns.h"

// A zeroed struct is empty.
struct sheet_report {
    struct findings errors;
    struct fault first_error;
    struct findings conflicts; // rows that the session is going to refuse, for their other result
    struct findings warnings;
    size_t blank_rows; // that name a trial or a setting, and give it no result
    // These three are JSON lists without their brackets.
    struct buffer ignored_columns;
    struct buffer headings;
    struct buffer skipped_rows;
};

// Lists an error whose detail is the fault's. Returns false.
bool sheet_report_error(struct sheet_report *report, struct finding finding,
                        const struct fault *fault);
void sheet_report_columns(struct sheet_report *report, const struct columns *columns);
void sheet_report_skipped(struct sheet_report *report, const struct table *table,
                          struct table_row row);

// These write members, of a reply and of a problem.
void sheet_report_write(struct buffer *out, const struct sheet_report *report);
void sheet_report_write_refusal(struct buffer *out, struct sheet_report *report,
                                const struct fault *fault);
void sheet_report_free(struct sheet_report *report);
