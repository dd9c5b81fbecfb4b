// Matching the cells of one row, as headings, to the columns that a session has.
#pragma once

#include "server/api/worksheet/columns.h"

// headings.c
// Refuses a stated meaning that the session does not have.
bool headings_check_stated(const struct columns *columns, const struct meanings *meanings,
                           struct fault *fault);
// Fills in the places and the headings. Returns a place whose column has one already, or NO_COLUMN.
size_t headings_match(struct columns *columns, const struct meanings *meanings);
// Makes the place hold the column.
void headings_use(struct columns *columns, size_t place, size_t column);

// heading_suffix.c: matches those that are left, such as "Time (hours)" and "value 2".
void headings_match_suffixed(struct columns *columns, const struct meanings *meanings);
// Headings are matched without their case, which is all that tells "mW" from "MW".
bool heading_has_other_prefix(const struct columns *columns, size_t place, size_t column);

// lookalikes.c: a parameter without a place that an unread heading may be meant for, or NULL.
const struct parameter *lookalikes_find(const struct columns *columns, size_t place);

// header_faults.c: sets the fault, and lists every column that is missing or repeated.
void header_refuse(const struct columns *columns, enum header_verdict verdict, size_t repeated,
                   struct findings *errors, struct fault *fault);
// For a sheet in which no row is the header. The advice may be empty.
void header_refuse_absent(const struct spec *spec, const char *advice, struct fault *fault);
// Whether the place may hold a setting or a value that no other place has, and yet is not read:
// it is in another unit, or headed "value" where there are several objectives.
bool header_loses_column(const struct columns *columns, size_t place);
// Warns of columns that may not be read as the user expects.
void header_warn(const struct columns *columns, struct findings *warnings);
