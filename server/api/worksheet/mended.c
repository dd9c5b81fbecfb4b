#include "core/base/size.h"
#include "core/base/vector.h"
#include "server/api/codec/emit.h"
#include "server/api/codec/number.h"
#include "server/api/worksheet/reading.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

// These bound the search. It looks at the latest results only.
enum { MOST_TRIALS = 5000, MOST_NUMBERS = 1000000, MOST_COMPARISONS = 50000000 };

enum { RESULT_TEXT_SIZE = SPACE_MAX_OBJECTIVES * (NUMBER_TEXT_SIZE + 44) };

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
    double *readings; // room for those of one result
    size_t comparisons;
    bool is_upload_again; // some rows are known
};

// The body of the PATCH that gives a trial this result. NULL if there is no memory.
static const char *write_correction(struct buffer *out, const struct spec *spec,
                                    const struct trial *trial, const struct told_result *result,
                                    const char *replicates) {
    emit_object(out, NULL);
    bool ok = patch_write_result(out, spec, trial, result, replicates);
    emit_end_object(out);
    return ok ? buffer_terminate(out) : NULL;
}

// As "7.5", or "yield 81, cost missing".
static const char *spell_result(const struct spec *spec, const struct trial *trial,
                                char text[RESULT_TEXT_SIZE]) {
    if (trial->status != TRIAL_COMPLETED) {
        return trial_status_names[trial->status];
    }
    if (spec->space.objectives == 0) {
        number_format(trial->value, text);
    }
    for (size_t k = 0, length = 0; k < spec->space.objectives; k++) {
        char number[NUMBER_TEXT_SIZE] = "missing";
        double value = recorded_value(&spec->space, trial, k);
        if (!isnan(value)) {
            number_format(value, number);
        }
        length += (size_t)snprintf(text + length, RESULT_TEXT_SIZE - length, "%s%.40s %s",
                                   k > 0 ? ", " : "", spec->objectives[k].name, number);
    }
    return text;
}

// That of the first value that would replace one of the trial's, or else of the first value.
static const char *differing_heading(const struct sheet *sheet, const struct trial *trial,
                                     const struct told_result *result) {
    const struct space *space = sheet->space;
    for (size_t k = 0; result->status == TRIAL_COMPLETED && k < space->objectives; k++) {
        double known = recorded_value(space, trial, k);
        size_t place = sheet_place(sheet, COLUMN_VALUE + k);
        if (place != NO_COLUMN && !isnan(known) && known != result->readings[space->measured + k]) {
            return columns_heading(&sheet->columns, place);
        }
    }
    return columns_heading(&sheet->columns, columns_value_place(&sheet->columns));
}

void mended_note_conflict(const struct reading *reading, const struct row *row) {
    const struct sheet *sheet = &reading->sheet;
    const struct spec *spec = sheet->columns.spec;
    const struct trial *trial = row->trial;
    if (!trial || !trial->told || !trial_status_is_evaluation(trial->status) ||
        session_goal(reading->session)->ranks || recorded_has_result(reading, row)) {
        return;
    }
    struct buffer json = {0};
    char recorded[RESULT_TEXT_SIZE];
    struct finding finding = {.code = "result_conflict",
                              .row = sheet->row.number,
                              .column = differing_heading(sheet, trial, &row->result),
                              .id = trial->id,
                              .correction = write_correction(&json, spec, trial, &row->result,
                                                             row->extra.remarks.replicates)};
    findings_add(&sheet->report->conflicts, finding,
                 "Row %zu: Trial %" PRIu64 " already has a different result (%s), which stays. If "
                 "that one is wrong, correct it with PATCH on trials/%" PRIu64 ".",
                 finding.row, trial->id, spell_result(spec, trial, recorded), trial->id);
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

// The result, with the trial's readings of the objectives that it lacks.
static struct told_result lay_over(const struct search *search, const struct trial *trial,
                                   const struct told_result *result) {
    const struct space *space = search->reading->sheet.space;
    struct told_result whole = *result;
    if (space->objectives == 0 || result->status != TRIAL_COMPLETED) {
        return whole;
    }
    whole.readings = search->readings;
    vector_copy(whole.readings, result->readings, space_reading_count(space));
    double *values = outcome_values(space, &whole);
    for (size_t k = 0; k < space->objectives; k++) {
        values[k] = isnan(values[k]) ? recorded_value(space, trial, k) : values[k];
    }
    return whole;
}

// Whole results such as 0 and 100 agree too often by chance.
static bool is_telling(const struct space *space, const struct trial *trial) {
    bool has_decimals = false;
    for (size_t k = 0; k < meaning_value_count(space); k++) {
        double value = recorded_value(space, trial, k);
        has_decimals |= !isnan(value) && value != round(value);
    }
    return has_decimals;
}

static enum likeness compare(struct search *search, const struct trial *trial,
                             const struct told_result *result) {
    const struct space *space = search->reading->sheet.space;
    size_t differences = count_differences(search, trial, result->point);
    if (differences > 1) {
        return UNLIKE;
    }
    struct told_result whole = differences == 0 ? lay_over(search, trial, result) : *result;
    bool has_result = trial_has_result(trial, space, whole.status, whole.value, whole.readings);
    if (differences == 0) {
        return has_result ? SAME_ROW : SAME_SETTING;
    }
    return has_result && is_telling(space, trial) && search->is_upload_again ? SAME_RESULT : UNLIKE;
}

static void warn(const struct search *search, size_t index, const struct trial *trial,
                 enum likeness likeness) {
    const struct sheet *sheet = &search->reading->sheet;
    const struct result_list *list = search->reading->list;
    struct findings *warnings = &sheet->report->warnings;
    struct finding finding = {.row = sheet->row.number, .id = trial->id};
    struct buffer json = {0};
    char room[RESULT_TEXT_SIZE];
    const char *recorded = spell_result(sheet->columns.spec, trial, room);
    if (likeness == SAME_ROW) {
        finding.code = "same_row";
        findings_add(warnings, finding,
                     "Row %zu: trial %" PRIu64 " has this setting and this result already. The row "
                     "counts as a second experiment, unless you leave it out with ?skip=%zu.",
                     finding.row, trial->id, finding.row);
    } else if (likeness == SAME_SETTING) {
        finding.code = "same_setting";
        struct told_result whole = lay_over(search, trial, &list->results[index]);
        finding.column = differing_heading(sheet, trial, &whole);
        finding.correction = write_correction(&json, sheet->columns.spec, trial, &whole,
                                              list->extras[index].remarks.replicates);
        findings_add(warnings, finding,
                     "Row %zu: this setting already has the result %s, as trial %" PRIu64
                     ". Both are kept. If that one was a typo%s, correct it with PATCH on "
                     "trials/%" PRIu64 " instead.",
                     finding.row, recorded, trial->id,
                     sheet->space->objectives > 0 ? ", or this row completes it" : "", trial->id);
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
static void take_as_known(const struct reading *reading, size_t index, const struct trial *trial) {
    struct result_list *list = reading->list;
    if (list->results[index].readings) {
        vector_copy(list->results[index].readings, trial->readings,
                    space_reading_count(reading->sheet.space));
    }
    list->results[index].unasked = false;
    list->results[index].id = trial->id;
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
            take_as_known(reading, index, leftover->trial);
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
    size_t most = size_min(MOST_TRIALS, MOST_NUMBERS / (space->count + space_reading_count(space)));
    struct search search = {.reading = reading, .count = size_min(total, most)};
    search.first_id = total - search.count + 1;
    search.leftovers = calloc(search.count + 1, sizeof *search.leftovers);
    search.leeway = vector_new(space->count);
    search.readings = vector_new(space_reading_count(space) + 1);
    bool *is_paired = calloc(reading->list->count + 1, sizeof *is_paired);
    bool ok = ((search.leftovers && search.leeway && search.readings && is_paired) ||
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
    free(search.readings);
    free(is_paired);
    return ok;
}
