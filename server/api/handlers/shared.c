#include "server/api/handlers/shared.h"

#include "core/base/size.h"
#include "server/api/codec/label.h"
#include "server/api/spec/setting.h"

#include <math.h>
#include <string.h>

const struct space *context_space(const struct context *context) {
    return &session_spec(context->session)->space;
}

size_t rows_that_fit(size_t numbers_per_row) {
    size_t rows = LIMIT_NUMBERS / numbers_per_row;
    return size_min(rows, LIMIT_ROWS);
}

bool check_uid(const struct context *context, const struct field *object) {
    const struct session_identity *identity = entry_identity(context->entry);
    struct field field = field_member(object, "uid");
    const char *uid = identity->uid;
    if (!field_text(&field, LIMIT_NOTE, &uid)) {
        return false;
    }
    if (strcmp(uid, identity->uid) == 0) {
        return true;
    }
    fault_describe(context->fault, FAULT_CONFLICT, "uid_conflict",
                   "This uid is not that of the session \"%s\": the one that it came from was "
                   "deleted, and its trials with it.",
                   identity->name);
    return field_blame(&field);
}

bool read_lease(const struct field *field, uint64_t *lease) {
    double seconds = 0;
    bool ok = field_number(field, 0.001, (double)TRIAL_MAX_LEASE / 1000, &seconds);
    *lease = (uint64_t)round(1000 * seconds);
    return ok;
}

void write_point(struct buffer *out, const struct space *space, const double *point) {
    setting_write(out, space->named ? "params" : "x", space, point);
}

void write_objectives(struct buffer *out, const struct spec *spec, const struct trial *trial) {
    if (spec->space.objectives == 0 || trial->status != TRIAL_COMPLETED) {
        return;
    }
    emit_object(out, "objectives");
    for (size_t k = 0; k < spec->space.objectives; k++) {
        emit_number(out, spec->objectives[k].name, trial_objectives(trial, &spec->space)[k]);
    }
    emit_end_object(out);
}

void write_replicates(struct buffer *out, const struct space *space, const char *json) {
    if (json && json[0]) {
        emit_json(out, space->objectives > 0 ? "replicates" : "values", json);
    }
}

void write_constraints(struct buffer *out, const struct space *space, const struct trial *trial) {
    if (space->measured == 0 || trial->status != TRIAL_COMPLETED) {
        return;
    }
    if (space->named_constraints) {
        emit_object(out, "constraints");
        for (size_t k = 0; k < space->measured; k++) {
            emit_number(out, space->named_constraints[k].name, trial->readings[k]);
        }
        emit_end_object(out);
    } else {
        emit_numbers(out, "constraints", trial->readings, space->measured);
    }
    emit_boolean(out, "feasible", trial_is_feasible(trial, space));
}

void write_variables(struct buffer *out, const struct space *space) {
    emit_list(out, "variables");
    for (size_t i = 0; i < space->numeric; i++) {
        emit_text(out, NULL, axis_label(space, i, &(struct label){0}));
    }
    emit_end_list(out);
}

void write_notices(struct buffer *out, const char *key, const struct notice *notices,
                   size_t count) {
    emit_list(out, key);
    for (size_t i = 0; i < count; i++) {
        emit_object(out, NULL);
        emit_text(out, "code", notices[i].code);
        emit_text(out, "detail", notices[i].detail);
        emit_end_object(out);
    }
    emit_end_list(out);
}

void write_state(const struct context *context, bool always) {
    struct notice reasons[SESSION_MAX_NOTICES];
    size_t count = session_stop_notices(context->session, reasons);
    emit_text(context->out, "state", count ? "stopped" : "running");
    if (count || always) {
        write_notices(context->out, "stop_reasons", reasons, count);
    }
}
