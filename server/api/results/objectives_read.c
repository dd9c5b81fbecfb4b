#include "server/api/results/objectives_read.h"

#include "server/api/codec/emit.h"
#include "server/api/codec/json_read.h"
#include "server/api/results/value_read.h"
#include "server/api/spec/outputs_read.h"

#include <math.h>
#include <string.h>

// What is gathered, objective by objective.
struct gathering {
    const struct spec *spec;
    enum trial_status status;
    bool needs_every_name;
    const double *earlier;      // the objectives that stay if they are left out, or NULL
    json_t *earlier_replicates; // theirs, by name
    double *values;
    struct buffer replicates;
    bool has_replicates;
};

bool objectives_refuse_instead(const struct field *field, const struct spec *spec) {
    return field_refuse(field,
                        "does not fit a session with several objectives. Give each reading by "
                        "name, as in \"objectives\": {\"%s\": 1.5, ...}.",
                        spec->objectives[0].name);
}

// A value that says "failed" is let through, since a worker may not know the objectives.
static bool check_no_value(const struct field *item, const struct spec *spec) {
    double value;
    if (field_is_present(MEMBER(item, "values"))) {
        return objectives_refuse_instead(MEMBER(item, "values"), spec);
    }
    return (value_read(MEMBER(item, "value"), &value) && isnan(value)) ||
           objectives_refuse_instead(MEMBER(item, "value"), spec);
}

static bool check_shape(const struct field *objectives, const struct spec *spec) {
    if (json_object_size(objectives->value) > 0) {
        return outputs_check_objective_names(objectives, spec);
    }
    return json_array_size(objectives->value) == spec->space.objectives ||
           field_refuse(objectives,
                        "must give each reading by name, as in {\"%s\": 1.5, ...}, or be a list of "
                        "%zu in the spec's order.",
                        spec->objectives[0].name, spec->space.objectives);
}

static void keep_earlier(struct gathering *gathering, size_t index) {
    const char *name = gathering->spec->objectives[index].name;
    const json_t *replicates = json_object_get(gathering->earlier_replicates, name);
    gathering->values[index] = gathering->earlier ? gathering->earlier[index] : NAN;
    if (!replicates) {
        return;
    }
    gathering->has_replicates = true;
    emit_list(&gathering->replicates, name);
    for (size_t i = 0; i < json_array_size(replicates); i++) {
        const json_t *value = json_array_get(replicates, i);
        emit_number(&gathering->replicates, NULL,
                    json_is_number(value) ? json_number_value(value) : NAN);
    }
    emit_end_list(&gathering->replicates);
}

static bool gather_one(struct gathering *gathering, const struct field *objectives, size_t index) {
    const char *name = gathering->spec->objectives[index].name;
    struct field entry = json_is_object(objectives->value) ? field_member(objectives, name)
                                                           : field_item(objectives, index);
    double *value = &gathering->values[index];
    if (!entry.value) {
        keep_earlier(gathering, index);
        return !gathering->needs_every_name ||
               field_refuse_missing(&entry, "Give a number, or null if there is no reading.");
    }
    bool is_list = json_is_array(entry.value) && field_length(&entry) != 1;
    gathering->has_replicates |= is_list;
    if (!(is_list ? value_read_replicates(&entry, &gathering->replicates, name, value)
                  : value_read(&entry, value))) {
        return false;
    }
    return gathering->status == TRIAL_COMPLETED || isnan(*value) ||
           field_refuse(&entry, "cannot stand beside the status \"%s\". Leave one of them out.",
                        trial_status_names[gathering->status]);
}

static bool recall_earlier(struct gathering *gathering, const struct trial_record *corrected,
                           struct fault *fault) {
    if (!corrected || corrected->trial->status != TRIAL_COMPLETED ||
        gathering->status != TRIAL_COMPLETED) {
        return true;
    }
    const char *json = corrected->remarks.replicates;
    gathering->earlier = trial_objectives(corrected->trial, &gathering->spec->space);
    return !json || !json[0] ||
           (gathering->earlier_replicates = json_read_own(json, strlen(json), fault));
}

static bool gather_all(struct gathering *gathering, const struct field *objectives) {
    bool ok = true;
    emit_object(&gathering->replicates, NULL);
    for (size_t k = 0; ok && k < gathering->spec->space.objectives; k++) {
        ok = gather_one(gathering, objectives, k);
    }
    emit_end_object(&gathering->replicates);
    return ok;
}

static bool are_all_missing(const double *values, size_t count) {
    while (count > 0 && isnan(values[count - 1])) {
        count--;
    }
    return count == 0;
}

static bool read_failure(const struct field *item, struct told_result *result) {
    if (result->status != TRIAL_COMPLETED) {
        return true;
    }
    result->status = TRIAL_FAILED;
    return MEMBER(item, "value")->value ||
           field_refuse_missing(MEMBER(item, "objectives"),
                                "Give each reading by name, or the status \"failed\" or "
                                "\"skipped\".");
}

bool objectives_read(const struct field *item, const struct spec *spec,
                     const struct trial_record *corrected, struct result_list *list,
                     struct told_result *result, struct trial_remarks *remarks) {
    const struct space *space = &spec->space;
    struct field objectives = field_member(item, "objectives");
    result->value = NAN;
    if (!check_no_value(item, spec)) {
        return false;
    }
    if (!field_is_present(&objectives)) {
        return read_failure(item, result);
    }
    if (!check_shape(&objectives, spec) ||
        !result_list_copy_readings(list, space, result, item->fault)) {
        return false;
    }
    struct gathering gathering = {
        .spec = spec,
        .status = result->status,
        .needs_every_name = !corrected && result->status == TRIAL_COMPLETED,
        .values = result->readings + space->measured,
    };
    bool ok =
        recall_earlier(&gathering, corrected, item->fault) && gather_all(&gathering, &objectives) &&
        (!gathering.has_replicates ||
         (remarks->replicates = result_list_keep_text(list, &gathering.replicates, item->fault)));
    json_decref(gathering.earlier_replicates);
    buffer_free(&gathering.replicates);
    if (result->status == TRIAL_COMPLETED && are_all_missing(gathering.values, space->objectives)) {
        result->status = TRIAL_FAILED;
    }
    return ok;
}

bool objectives_replicates_differ(const char *given, const char *kept) {
    struct fault unreadable; // counts as a difference
    json_t *told = json_read_own(given, strlen(given), &unreadable);
    json_t *recorded = kept ? json_read_own(kept, strlen(kept), &unreadable) : NULL;
    bool differ = !told;
    const char *name;
    json_t *values;
    json_object_foreach(told, name, values) {
        differ |= !json_equal(values, json_object_get(recorded, name));
    }
    json_decref(told);
    json_decref(recorded);
    return differ;
}
