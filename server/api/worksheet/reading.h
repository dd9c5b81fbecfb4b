// What the parts of reading a worksheet share.
#pragma once

#include "server/api/results/result_list.h"
#include "server/api/worksheet/sheet.h"

struct reading {
    struct sheet sheet;
    struct entry *entry;
    struct session *session;
    struct result_list *list;
    json_t *seen; // the pending trials that have a row, and how often each row without an id came
    json_t *metrics;    // the session's names by their folded form; null where several share it
    size_t next_slot;   // of the pending trials: the one after the last that a row was matched to
    size_t comparisons; // of numbers, spent on such matches
};

// What one row says.
struct row {
    struct told_result result;
    struct result_extra extra;
    struct trial *trial; // the one that it is about, if any
    bool has_result;
    bool contradicts; // it has a value, and a status that allows none
};

// survey.c: a first look at all rows, for the decimal mark, each column's precision and the ids.
bool survey_sheet(struct reading *reading);

// shape.c: sets `is_data` unless the row is a comment or the header again, and refuses a row whose
// cells may not be under their headings.
bool shape_check(const struct sheet *sheet, bool *is_data);

// identity.c: rows without an id.
// Keeps them from being matched to a trial that has a row of its own.
bool identity_reserve(struct reading *reading, uint64_t id);
// Makes the row a repeat of an earlier upload, the result of a pending trial, or an unasked one.
bool identity_find(struct reading *reading, struct row *row);

// remarks.c
bool remarks_list_metrics(struct reading *reading);
// As the session spells it, if the heading differs from that only in case.
const char *remarks_metric_name(const struct reading *reading, size_t place);
bool remarks_read_note(const struct reading *reading, struct row *row);
bool remarks_read_metrics(const struct reading *reading, struct row *row);

// recorded.c: takes out of a row what its trial's record already has, or had before a correction.
bool recorded_compare(const struct reading *reading, struct row *row);
// Whether the row's result is the one that its trial has.
bool recorded_has_result(const struct reading *reading, const struct row *row);
// Makes it so.
void recorded_take_result(const struct reading *reading, struct row *row);
// NaN unless there is a trial, and it is completed.
double recorded_constraint(const struct trial *trial, size_t index);
