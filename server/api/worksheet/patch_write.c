// A row's result as the body of a correction.
#include "server/api/codec/emit.h"
#include "server/api/worksheet/reading.h"

#include <math.h>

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

static void write_reading(struct buffer *out, const char *name, double value,
                          const json_t *replicates) {
    if (!replicates) {
        emit_number(out, name, value);
        return;
    }
    emit_list(out, name);
    for (size_t i = 0; i < json_array_size(replicates); i++) {
        const json_t *replicate = json_array_get(replicates, i);
        emit_number(out, NULL, json_is_number(replicate) ? json_number_value(replicate) : NAN);
    }
    emit_end_list(out);
}

// One that is left out keeps its replicates.
static bool write_objectives(struct buffer *out, const struct spec *spec, const struct trial *trial,
                             const double *values, const char *replicates) {
    struct fault fault;
    json_t *lists = NULL;
    bool ok = recorded_parse(replicates, &lists, &fault);
    size_t written = 0;
    for (size_t k = 0; k < spec->space.objectives; k++) {
        const char *name = spec->objectives[k].name;
        double known = recorded_value(&spec->space, trial, k);
        if (values[k] == known || (isnan(values[k]) && isnan(known))) {
            continue;
        }
        if (written++ == 0) {
            emit_object(out, "objectives");
        }
        write_reading(out, name, values[k], json_object_get(lists, name));
    }
    if (written > 0) {
        emit_end_object(out);
    }
    json_decref(lists);
    return ok;
}

bool patch_write_result(struct buffer *out, const struct spec *spec, const struct trial *trial,
                        const struct told_result *result, const char *replicates) {
    const struct space *space = &spec->space;
    bool ok = true;
    if (result->status != TRIAL_COMPLETED) {
        emit_text(out, "status", trial_status_names[result->status]);
    } else if (space->objectives > 0) {
        ok = write_objectives(out, spec, trial, result->readings + space->measured, replicates);
    } else if (replicates) {
        emit_json(out, "values", replicates);
    } else {
        emit_number(out, "value", result->value);
    }
    if (result->status == TRIAL_COMPLETED && space->measured > 0) {
        write_constraints(out, space, result->readings);
    }
    return ok;
}
