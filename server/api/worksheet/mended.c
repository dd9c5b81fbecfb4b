#include "core/base/size.h"
#include "core/base/vector.h"
#include "server/api/codec/emit.h"
#include "server/api/codec/number.h"
#include "server/api/worksheet/reading.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

// These bound the search. It looks at the latest results only.
enum { MOST_TRIALS = 5000, MOST_NUMBERS = 1000000, MOST_COMPARISONS = 50000000 };

// A recorded result that no row of the sheet stands for.
struct leftover {
    struct trial *trial; // NULL once a row has been paired with it
    bool is_corrected;
};

struct search {
    struct reading *reading;
    uint64_t first_id; // that of leftovers[0]
    size_t count;
    struct leftover *leftovers;
    double *leeway;
    size_t comparisons;
    bool is_upload_again; // some rows are known
};

static void write_constraints(struct buffer *out, const struct space *space, const double *values) {
    if (!space->named_constraints) {
        emit_numbers(out, "constraints", values, space->measured);
        return;
    }
    emit_object(out, "constraints");
    for (size_t i = 0; i < space->measured; i++) {
        emit_number(out, space->named_constraints[i].name, values[i]);
    }
    emit_end_object(out);
}

// The body of the PATCH that gives a trial this result. NULL if there is no memory.
static const char *write_correction(struct buffer *out, const struct space *space,
                                    const struct told_result *result, const char *replicates) {
    emit_object(out, NULL);
    if (result->status != TRIAL_COMPLETED) {
        emit_text(out, "status", trial_status_names[result->status]);
    } else if (replicates) {
        emit_json(out, "values", replicates);
    } else {
        emit_number(out, "value", result->value);
    }
    if (result->status == TRIAL_COMPLETED && space->measured > 0) {
        write_constraints(out, space, result->readings);
    }
    emit_end_object(out);
    return buffer_terminate(out);
}

static const char *spell_result(enum trial_status status, double value,
                                char text[NUMBER_TEXT_SIZE]) {
    if (status != TRIAL_COMPLETED) {
        return trial_status_names[status];
    }
    number_format(value, text);
    return text;
}

void mended_note_conflict(const struct reading *reading, const struct row *row) {
    const struct sheet *sheet = &reading->sheet;
    const struct trial *trial = row->trial;
    if (!trial || !trial->told || !trial_status_is_evaluation(trial->status) ||
        session_goal(reading->session)->ranks || recorded_has_result(reading, row)) {
        return;
    }
    struct buffer json = {0};
    char recorded[NUMBER_TEXT_SIZE];
    struct finding finding = {
        .code = "result_conflict",
        .row = sheet->row.number,
        .column = columns_heading(&sheet->columns, sheet_place(sheet, COLUMN_VALUE)),
        .id = trial->id,
        .correction =
            write_correction(&json, sheet->space, &row->result, row->extra.remarks.replicates)};
    findings_add(&sheet->report->conflicts, finding,
                 "Row %zu: Trial %" PRIu64 " already has a different result (%s), which stays. If "
                 "that one is wrong, correct it with PATCH on trials/%" PRIu64 ".",
                 finding.row, trial->id, spell_result(trial->status, trial->value, recorded),
                 trial->id);
    buffer_free(&json);
}

static struct leftover *leftover_of(const struct search *search, uint64_t id) {
    return id >= search->first_id && id - search->first_id < search->count
               ? &search->leftovers[id - search->first_id]
               : NULL;
}

static void drop(struct leftover *leftover) {
    if (leftover) {
        free(leftover->trial);
        leftover->trial = NULL;
    }
}

static bool keep_trial(void *argument, const struct trial_record *record, struct fault *fault) {
    const struct search *search = argument;
    struct leftover *leftover = leftover_of(search, record->trial->id);
    if (!leftover || !record->trial->told || !trial_status_is_evaluation(record->trial->status)) {
        return true;
    }
    leftover->is_corrected = record->remarks.corrections;
    return (leftover->trial = trial_clone(record->trial, search->reading->sheet.space)) ||
           FAIL_NO_MEMORY(fault);
}

static bool list_leftovers(struct search *search) {
    const struct reading *reading = search->reading;
    struct trial_filter filter = trial_filter_after(search->first_id - 1);
    if (!entry_read_trials(reading->entry, &filter, keep_trial, search, reading->sheet.fault)) {
        return false;
    }
    for (size_t i = 0; i < reading->list->count; i++) {
        const struct told_result *result = &reading->list->results[i];
        struct leftover *known = result->unasked ? NULL : leftover_of(search, result->id);
        search->is_upload_again |= known && known->trial;
        drop(known);
    }
    return true;
}

// How many settings differ, counted up to 2. Only a setting that was asked can have been rounded.
static size_t count_differences(struct search *search, const struct trial *trial,
                                const double *point) {
    size_t differences = 0;
    for (size_t i = 0; i < search->reading->sheet.space->count && differences < 2; i++) {
        double leeway = trial->draw && !trial->changed ? search->leeway[i] : 1e-14 * fabs(point[i]);
        differences += !(fabs(point[i] - trial->point[i]) <= leeway);
        search->comparisons++;
    }
    return differences;
}

// In the order in which rows are paired with leftovers.
enum likeness { SAME_ROW, SAME_SETTING, SAME_RESULT, UNLIKE };

static enum likeness compare(struct search *search, const struct trial *trial,
                             const struct told_result *result) {
    const struct space *space = search->reading->sheet.space;
    size_t differences = count_differences(search, trial, result->point);
    bool has_result =
        trial_has_result(trial, space, result->status, result->value, result->readings);
    if (differences == 0) {
        return has_result ? SAME_ROW : SAME_SETTING;
    }
    // Whole results such as 0 and 100 agree too often by chance.
    bool is_telling = result->status == TRIAL_COMPLETED && result->value != round(result->value);
    return differences == 1 && has_result && is_telling && search->is_upload_again ? SAME_RESULT
                                                                                   : UNLIKE;
}

static void warn(const struct search *search, size_t index, const struct trial *trial,
                 enum likeness likeness) {
    const struct sheet *sheet = &search->reading->sheet;
    const struct result_list *list = search->reading->list;
    struct findings *warnings = &sheet->report->warnings;
    struct finding finding = {.row = sheet->row.number, .id = trial->id};
    struct buffer json = {0};
    char room[NUMBER_TEXT_SIZE];
    const char *recorded = spell_result(trial->status, trial->value, room);
    if (likeness == SAME_ROW) {
        finding.code = "same_row";
        findings_add(warnings, finding,
                     "Row %zu: trial %" PRIu64 " has this setting and this result already. The row "
                     "counts as a second experiment, unless you leave it out with ?skip=%zu.",
                     finding.row, trial->id, finding.row);
    } else if (likeness == SAME_SETTING) {
        finding.code = "same_setting";
        finding.column = columns_heading(&sheet->columns, sheet_place(sheet, COLUMN_VALUE));
        finding.correction = write_correction(&json, sheet->space, &list->results[index],
                                              list->extras[index].remarks.replicates);
        findings_add(warnings, finding,
                     "Row %zu: this setting already has the result %s, as trial %" PRIu64
                     ". Both are kept. If that one was a typo, correct it with PATCH on "
                     "trials/%" PRIu64 " instead.",
                     finding.row, recorded, trial->id, trial->id);
    } else {
        finding.code = "same_result";
        finding.correction = "{\"status\": \"skipped\"}";
        findings_add(warnings, finding,
                     "Row %zu: trial %" PRIu64 " has the same result, %s, and differs in just one "
                     "setting. Both are kept. If that one had a typo, mark it skipped with PATCH "
                     "on trials/%" PRIu64 ".",
                     finding.row, trial->id, recorded, trial->id);
    }
    buffer_free(&json);
}

// The sheet and the record were mended alike, so the row brings nothing new.
static void take_as_known(struct result_list *list, size_t index, uint64_t id) {
    list->results[index].unasked = false;
    list->results[index].id = id;
    list->results[index].point = NULL;
    list->extras[index].remarks = (struct trial_remarks){0};
}

// Whether it found a leftover that is so like the row.
static bool pair_row(struct search *search, size_t index, enum likeness wanted) {
    struct reading *reading = search->reading;
    const struct told_result *result = &reading->list->results[index];
    leeway_measure(&reading->sheet, result->point, 1, search->leeway);
    search->comparisons += search->count;
    for (size_t i = search->count; i-- > 0;) {
        struct leftover *leftover = &search->leftovers[i];
        if (!leftover->trial || compare(search, leftover->trial, result) != wanted) {
            continue;
        }
        if (wanted == SAME_ROW && leftover->is_corrected) {
            take_as_known(reading->list, index, leftover->trial->id);
        } else {
            warn(search, index, leftover->trial, wanted);
        }
        drop(leftover);
        return true;
    }
    return false;
}

static void pair_rows(struct search *search, enum likeness wanted, bool *is_paired) {
    struct sheet *sheet = &search->reading->sheet;
    const struct result_list *list = search->reading->list;
    size_t at = sheet->columns.header_index;
    search->comparisons = 0;
    for (size_t i = 0; i < list->count && search->comparisons < MOST_COMPARISONS; i++) {
        do {
            sheet->row = table_row(&sheet->columns.table, ++at);
        } while (sheet->row.number < list->extras[i].row);
        is_paired[i] = is_paired[i] || (list->results[i].unasked && pair_row(search, i, wanted));
    }
}

static bool has_unasked(const struct result_list *list) {
    size_t i = 0;
    while (i < list->count && !list->results[i].unasked) {
        i++;
    }
    return i < list->count;
}

bool mended_find(struct reading *reading) {
    const struct space *space = reading->sheet.space;
    struct session_status status = session_status(reading->session);
    if (!has_unasked(reading->list) || status.ranks ||
        status.trials[TRIAL_COMPLETED] + status.trials[TRIAL_FAILED] == 0) {
        return true;
    }
    uint64_t total = 0;
    for (size_t i = 0; i < TRIAL_STATUS_COUNT; i++) {
        total += status.trials[i];
    }
    size_t most = size_min(MOST_TRIALS, MOST_NUMBERS / (space->count + space->measured));
    struct search search = {.reading = reading, .count = size_min(total, most)};
    search.first_id = total - search.count + 1;
    search.leftovers = calloc(search.count + 1, sizeof *search.leftovers);
    search.leeway = vector_new(space->count);
    bool *is_paired = calloc(reading->list->count + 1, sizeof *is_paired);
    bool ok = ((search.leftovers && search.leeway && is_paired) ||
               FAIL_NO_MEMORY(reading->sheet.fault)) &&
              list_leftovers(&search);
    for (int likeness = SAME_ROW; ok && likeness < UNLIKE; likeness++) {
        pair_rows(&search, (enum likeness)likeness, is_paired);
    }
    for (size_t i = 0; search.leftovers && i < search.count; i++) {
        drop(&search.leftovers[i]);
    }
    free(search.leftovers);
    free(search.leeway);
    free(is_paired);
    return ok;
}
