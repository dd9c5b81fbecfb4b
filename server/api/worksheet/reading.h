// What the parts of reading a worksheet share.
#pragma once

#include "server/api/results/result_list.h"
#include "server/api/worksheet/sheet.h"

struct reading {
    struct sheet sheet;
    struct entry *entry;
    struct session *session;
    struct result_list *list;
    json_t *seen;       // the trials that have a row, and how often each row without an id came
    json_t *fills;      // by a trial's id: the correction that fills it in
    json_t *metrics;    // the session's names by their folded form; null where several share it
    size_t next_slot;   // of the pending trials: the one after the last that a row was matched to
    size_t comparisons; // of numbers, spent on such matches
    struct {
        double weight;        // above 0 if the settings speak for the ids being the trials'
        size_t far_cells;     // settings that are nowhere near their trial's
        size_t far_parameter; // that of the latest of them
        bool has_several_far; // parameters
        size_t first_row;     // that has one
    } ids;
    struct {
        bool is_examined;
        size_t place;
        bool holds_labels;
    } summaries; // of the first column in which a word such as "Mean" was met
};

// What one row says.
struct row {
    struct told_result result;
    struct result_extra extra;
    struct trial *trial;                          // the one that it is about, if any
    const char *replicates[SPACE_MAX_OBJECTIVES]; // JSON lists, or NULL
    const char *filled_metrics; // all that its trial is to have, if it fills some in
    bool has_result;
    bool has_failed_reading; // a cell says so, as opposed to being blank
    bool contradicts;        // it has a value, and a status that allows none
};

// survey.c: a first look at all rows, for the decimal mark, each column's precision and the ids.
bool survey_sheet(struct reading *reading);

// shape.c: sets `is_data` unless the row is a comment or the header again, and refuses a row whose
// cells may not be under their headings.
bool shape_check(const struct sheet *sheet, bool *is_data);
// Whether the row holds the columns' units. It lists an error for each that is not the session's.
bool shape_take_units(const struct sheet *sheet);

// summaries.c: whether the row is a mean, a maximum or the like of the rows above it.
bool summaries_is_one(struct reading *reading);
// The place of the word that would say so: the first cell that begins with a letter, or NO_COLUMN.
size_t summaries_find_label(const struct sheet *sheet);

// outcome.c: the row's status, values and constraints.
bool outcome_read(const struct reading *reading, struct row *row);
// A result's values, one for each objective.
double *outcome_values(const struct space *space, struct told_result *result);
// NaN for "failed", an infinity and their like.
bool outcome_read_number(const struct sheet *sheet, size_t place, const char *text, double known,
                         double *value);

// replicates.c; `objective` is an index.
// Whether all cells that could give the row a value are blank.
bool replicates_are_blank(const struct sheet *sheet);
// Whether the value is to be the median of a list, or of several cells.
bool replicates_give_value(const struct sheet *sheet, size_t objective);
// Sets the value, which is NaN if all of them failed.
bool replicates_read(const struct reading *reading, struct row *row, size_t objective);
// Keeps those of the column "replicates", if the value that has been read is their median.
bool replicates_read_beside_value(const struct reading *reading, struct row *row, size_t objective);
// Puts those of all objectives into the row's remarks.
bool replicates_gather(const struct reading *reading, struct row *row);

// own_ids.c: ids that are the user's own numbers, and only happen to be those of trials.
// Weighs a row's setting against that of the trial that its id names.
void own_ids_weigh(struct reading *reading, const struct trial *trial, const double *point);
// A row that waits for its result speaks for the ids if it still shows its trial's setting.
void own_ids_weigh_blank(struct reading *reading, const struct trial *trial);
// Lists an error if the rows together speak against their ids.
void own_ids_judge(struct reading *reading);

// leeway.c: how far each setting of a row without an id may be from that of the trial that it
// stands for, if there are so many that it could be.
void leeway_measure(const struct sheet *sheet, const double *point, size_t candidates,
                    double *leeway);

// mended.c: rows that differ from what is recorded, perhaps because a typo was mended.
// Lists a row whose trial has another result.
void mended_note_conflict(const struct reading *reading, const struct row *row);
// Compares the rows that nobody asked for with the results that the sheet no longer has.
bool mended_find(struct reading *reading);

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
// These are NaN unless there is a trial, and it is completed.
double recorded_value(const struct space *space, const struct trial *trial, size_t objective);
double recorded_constraint(const struct trial *trial, size_t index);
// JSON that the record has, or NULL for NULL.
bool recorded_parse(const char *text, json_t **json, struct fault *fault);

// superseded.c: a sheet that still has a mistake must neither undo its correction nor be refused
// for it. `corrections` are a trial's.
// Replaces what the row has of an earlier result by what its trial has today.
void superseded_replace(const struct reading *reading, struct row *row, const json_t *corrections);
// With several objectives: whether a trial has this reading of one, or once had. NaN is a missing
// one.
bool superseded_knows(const struct spec *spec, const struct trial *trial, const json_t *corrections,
                      size_t objective, double reading);
bool superseded_was_completed(const json_t *corrections);

// fills.c: if all that the row adds to its trial's result is readings that were missing, it gets
// the correction that fills them in, and is otherwise as recorded.
bool fills_find(const struct reading *reading, struct row *row, const struct trial_record *record,
                const json_t *corrections);

// patch_write.c: the members of a PATCH that give a trial this result. Of several objectives, it
// names those that the trial does not have already. False if there is no memory.
bool patch_write_result(struct buffer *out, const struct spec *spec, const struct trial *trial,
                        const struct told_result *result, const char *replicates);
