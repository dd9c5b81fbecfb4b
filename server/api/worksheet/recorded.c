#include "core/base/vector.h"
#include "server/api/codec/json_read.h"
#include "server/api/worksheet/reading.h"

#include <math.h>
#include <string.h>

struct comparison {
    const struct reading *reading;
    struct row *row;
};

bool recorded_has_result(const struct reading *reading, const struct row *row) {
    const struct told_result *result = &row->result;
    return row->trial && row->trial->told && row->has_result &&
           trial_has_result(row->trial, reading->sheet.space, result->status, result->value,
                            result->readings);
}

void recorded_take_result(const struct reading *reading, struct row *row) {
    row->result.status = row->trial->status;
    row->result.value = row->trial->value;
    if (row->result.readings) {
        vector_copy(row->result.readings, row->trial->readings, reading->sheet.space->measured);
    }
}

double recorded_constraint(const struct trial *trial, size_t index) {
    return trial && trial->status == TRIAL_COMPLETED ? trial->readings[index] : NAN;
}

static bool parse(const char *text, json_t **json, struct fault *fault) {
    struct fault cause;
    *json = text ? json_read_own(text, strlen(text), &cause) : NULL;
    return !text || *json || FAIL_DAMAGED(fault, "A trial's stored remarks do not read back.");
}

static bool has_numbers_of(const struct space *space, const struct told_result *result,
                           const json_t *old) {
    const json_t *constraints = json_object_get(old, "constraints");
    bool same = json_number_value(json_object_get(old, "value")) == result->value;
    for (size_t i = 0; same && result->readings && i < space->measured; i++) {
        const json_t *reading = space->named_constraints
                                    ? json_object_get(constraints, space->named_constraints[i].name)
                                    : json_array_get(constraints, i);
        same = json_number_value(reading) == result->readings[i];
    }
    return same;
}

// A sheet that still has the mistake must neither undo its correction nor be refused for it.
static void follow_corrections(const struct reading *reading, struct row *row,
                               const json_t *corrections) {
    struct told_result *result = &row->result;
    for (size_t i = 0; i < json_array_size(corrections); i++) {
        const json_t *old = json_array_get(corrections, i);
        const char *status = json_string_value(json_object_get(old, "status"));
        if (status && strcmp(status, trial_status_names[result->status]) == 0 &&
            (result->status != TRIAL_COMPLETED ||
             has_numbers_of(reading->sheet.space, result, old))) {
            recorded_take_result(reading, row);
            return;
        }
    }
}

static bool shows_metric(const char *text, const json_t *metric) {
    struct cell_number number;
    if (json_is_number(metric) && cell_read_number(text, &number)) {
        struct cell_number other = number.doubtful ? cell_as_thousands(number) : number;
        return cell_shows_number(&number, json_number_value(metric), number.last_place) ||
               cell_shows_number(&other, json_number_value(metric), other.last_place);
    }
    if (json_is_boolean(metric)) {
        return cell_read_boolean(text) == json_is_true(metric);
    }
    return json_is_string(metric) && cell_shows_text(text, json_string_value(metric));
}

static bool has_other_metrics(const struct reading *reading, const json_t *metrics) {
    const struct sheet *sheet = &reading->sheet;
    const struct columns *columns = &sheet->columns;
    for (size_t place = 0; place < columns->header.count && place < sheet->row.count; place++) {
        const char *text = sheet_text(sheet, place);
        if (columns->headings[place].kind == HEADING_METRIC && !cell_is_blank(text) &&
            !shows_metric(text, json_object_get(metrics, remarks_metric_name(reading, place)))) {
            return true;
        }
    }
    return false;
}

static bool compare(void *argument, const struct trial_record *record, struct fault *fault) {
    const struct reading *reading = ((struct comparison *)argument)->reading;
    const struct sheet *sheet = &reading->sheet;
    struct row *row = ((struct comparison *)argument)->row;
    struct trial_remarks *remarks = &row->extra.remarks;
    const char *kept = record->remarks.replicates;
    const char *note = sheet_text(sheet, sheet_place(sheet, COLUMN_NOTE));
    if (record->remarks.note && cell_shows_text(note, record->remarks.note)) {
        remarks->note = NULL;
    }
    bool has_other_replicates = remarks->replicates && recorded_has_result(reading, row) &&
                                !record->remarks.corrections &&
                                !(kept && strcmp(kept, remarks->replicates) == 0);
    json_t *corrections = NULL;
    json_t *metrics = NULL;
    bool ok = true;
    if (row->has_result && row->trial->told && !recorded_has_result(reading, row)) {
        ok = parse(record->remarks.corrections, &corrections, fault);
        follow_corrections(reading, row, corrections);
    }
    if (ok && recorded_has_result(reading, row)) {
        ok = parse(record->remarks.metrics, &metrics, fault);
        row->extra.differs = has_other_replicates || has_other_metrics(reading, metrics);
        remarks->replicates = NULL;
    }
    json_decref(corrections);
    json_decref(metrics);
    return ok;
}

bool recorded_compare(const struct reading *reading, struct row *row) {
    if (!row->trial || !(row->trial->told || row->extra.remarks.note)) {
        return true;
    }
    struct trial_filter filter = trial_filter_at(row->trial->id);
    struct comparison comparison = {reading, row};
    return entry_read_trials(reading->entry, &filter, compare, &comparison, reading->sheet.fault);
}
