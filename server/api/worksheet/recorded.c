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
        vector_copy(row->result.readings, row->trial->readings,
                    space_reading_count(reading->sheet.space));
    }
}

double recorded_value(const struct space *space, const struct trial *trial, size_t objective) {
    if (!trial || trial->status != TRIAL_COMPLETED) {
        return NAN;
    }
    return space->objectives > 0 ? trial_objectives(trial, space)[objective] : trial->value;
}

double recorded_constraint(const struct trial *trial, size_t index) {
    return trial && trial->status == TRIAL_COMPLETED ? trial->readings[index] : NAN;
}

bool recorded_parse(const char *text, json_t **json, struct fault *fault) {
    struct fault cause;
    *json = text ? json_read_own(text, strlen(text), &cause) : NULL;
    return !text || *json || FAIL_DAMAGED(fault, "A trial's stored remarks do not read back.");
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

// An objective for which the row gives none is not compared.
static bool has_other_replicates(const struct reading *reading, const struct row *row,
                                 const char *kept) {
    const struct spec *spec = reading->sheet.columns.spec;
    const char *given = row->extra.remarks.replicates;
    if (!given || !kept || spec->space.objectives == 0) {
        return given && !(kept && strcmp(kept, given) == 0);
    }
    struct fault ignored;
    json_t *all = json_read_own(kept, strlen(kept), &ignored);
    json_t *merged = json_copy(all);
    json_object_update_new(merged, json_read_own(given, strlen(given), &ignored));
    bool differs = !json_equal(all, merged);
    json_decref(all);
    json_decref(merged);
    return differs;
}

// The row may be behind the record, by a correction, or ahead of it, by a reading.
static bool reconcile(const struct reading *reading, struct row *row,
                      const struct trial_record *record) {
    json_t *corrections = NULL;
    bool ok = recorded_parse(record->remarks.corrections, &corrections, reading->sheet.fault);
    superseded_replace(reading, row, corrections);
    ok = ok && fills_find(reading, row, record, corrections);
    json_decref(corrections);
    return ok;
}

static bool compare(void *argument, const struct trial_record *record, struct fault *fault) {
    const struct reading *reading = ((struct comparison *)argument)->reading;
    const struct sheet *sheet = &reading->sheet;
    struct row *row = ((struct comparison *)argument)->row;
    struct trial_remarks *remarks = &row->extra.remarks;
    const char *note = sheet_text(sheet, sheet_place(sheet, COLUMN_NOTE));
    bool is_recorded = recorded_has_result(reading, row);
    bool replicates_differ = is_recorded && !record->remarks.corrections &&
                             has_other_replicates(reading, row, record->remarks.replicates);
    if (row->has_result && row->trial->told && !is_recorded && !reconcile(reading, row, record)) {
        return false;
    }
    if (record->remarks.note && cell_shows_text(note, record->remarks.note)) {
        remarks->note = NULL;
    }
    if (!recorded_has_result(reading, row)) {
        return true;
    }
    json_t *metrics = NULL;
    bool ok = recorded_parse(row->filled_metrics ? row->filled_metrics : record->remarks.metrics,
                             &metrics, fault);
    row->extra.differs = replicates_differ || has_other_metrics(reading, metrics);
    remarks->replicates = NULL;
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
