// A row that has got a reading since its last upload. Nothing that is on record is replaced.
#include "core/base/vector.h"
#include "server/api/codec/emit.h"
#include "server/api/request_limits.h"
#include "server/api/worksheet/reading.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool only_adds_readings(const struct space *space, const struct row *row,
                               const json_t *corrections) {
    if (space->objectives == 0 || row->result.status != TRIAL_COMPLETED || row->contradicts) {
        return false;
    }
    // Its one reading had failed, as the row still says, and another has come since.
    if (row->trial->status == TRIAL_FAILED) {
        return row->has_failed_reading && !superseded_was_completed(corrections);
    }
    if (row->trial->status != TRIAL_COMPLETED) {
        return false;
    }
    bool adds = false;
    for (size_t i = 0; i < space_reading_count(space); i++) {
        double known = row->trial->readings[i];
        if (!isnan(known) && known != row->result.readings[i]) {
            return false;
        }
        adds |= isnan(known) && !isnan(row->result.readings[i]);
    }
    return adds;
}

// Whether it is one or more of the parts that semicolons set apart.
static bool has_part(const char *note, const char *part) {
    for (const char *at = note; (at = strstr(at, part)) && *at; at++) {
        char next = at[strlen(part)];
        if ((at == note || (at > note + 1 && at[-2] == ';')) && (!next || next == ';')) {
            return true;
        }
    }
    return false;
}

// Two different notes are joined. If they are too long for that, the older one is still among the
// trial's corrections.
static void write_note(struct buffer *out, const char *note, const char *kept) {
    if (!note || (kept && (has_part(kept, note) || cell_shows_text(note, kept)))) {
        return;
    }
    char joined[LIMIT_NOTE + 1];
    bool is_joined = kept && strncmp(note, kept, strlen(kept)) != 0 && !has_part(note, kept) &&
                     snprintf(joined, sizeof joined, "%s; %s", kept, note) <= LIMIT_NOTE;
    emit_text(out, "note", is_joined ? joined : note);
}

// The row's metrics are added to the recorded ones, which stay.
static bool merge_metrics(const struct reading *reading, struct row *row, const char *kept) {
    struct fault *fault = reading->sheet.fault;
    json_t *all = NULL;
    json_t *added = NULL;
    bool ok = remarks_read_metrics(reading, row) &&
              recorded_parse(row->extra.remarks.metrics, &added, fault) &&
              recorded_parse(kept ? kept : "{}", &all, fault);
    if (ok && added) {
        char *text = json_object_update_missing(all, added) == 0 ? json_dumps(all, 0) : NULL;
        struct buffer copy = {.failed = !text};
        buffer_append_text(&copy, text ? text : "");
        ok = (row->filled_metrics = result_list_keep_text(reading->list, &copy, fault));
        free(text);
    }
    row->extra.remarks.metrics = NULL;
    json_decref(all);
    json_decref(added);
    return ok;
}

// NULL on failure.
static const char *write_correction(const struct reading *reading, struct row *row,
                                    const struct trial_record *record) {
    if (!merge_metrics(reading, row, record->remarks.metrics)) {
        return NULL;
    }
    struct buffer text = {0};
    emit_object(&text, NULL);
    if (!patch_write_result(&text, reading->sheet.columns.spec, row->trial, &row->result,
                            row->extra.remarks.replicates)) {
        text.failed = true;
    }
    write_note(&text, row->extra.remarks.note, record->remarks.note);
    if (row->filled_metrics) {
        emit_json(&text, "metrics", row->filled_metrics);
    }
    emit_end_object(&text);
    return result_list_keep_text(reading->list, &text, reading->sheet.fault);
}

static bool keep_fill(const struct reading *reading, struct row *row, const char *correction) {
    const struct space *space = reading->sheet.space;
    struct result_fill *fill = &row->extra.fill;
    size_t count = space_reading_count(space);
    if (!(fill->readings = result_list_new_numbers(reading->list, count, reading->sheet.fault))) {
        return false;
    }
    vector_copy(fill->readings, row->result.readings, count);
    fill->correction = correction;
    fill->replicates = row->extra.remarks.replicates;
    for (size_t k = 0; k < space->objectives; k++) {
        fill->is_filled[k] = isnan(recorded_value(space, row->trial, k)) &&
                             !isnan(outcome_values(space, &row->result)[k]);
    }
    return true;
}

bool fills_find(const struct reading *reading, struct row *row, const struct trial_record *record,
                const json_t *corrections) {
    if (!only_adds_readings(reading->sheet.space, row, corrections)) {
        return true;
    }
    const char *correction = write_correction(reading, row, record);
    if (!correction) {
        return false;
    }
    char id[24];
    snprintf(id, sizeof id, "%" PRIu64, row->trial->id);
    const char *earlier = json_string_value(json_object_get(reading->fills, id));
    // The tell then refuses the sheet, for its two different results.
    if (earlier && strcmp(earlier, correction) != 0) {
        return true;
    }
    bool ok = earlier || (keep_fill(reading, row, correction) &&
                          (json_object_set_new(reading->fills, id, json_string(correction)) == 0 ||
                           FAIL_NO_MEMORY(reading->sheet.fault)));
    row->extra.remarks.note = NULL;
    recorded_take_result(reading, row);
    return ok;
}
