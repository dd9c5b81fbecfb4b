#include "server/api/results/result_read.h"

#include "core/base/vector.h"
#include "server/api/codec/emit.h"
#include "server/api/codec/number.h"
#include "server/api/request_limits.h"
#include "server/api/results/objectives_read.h"
#include "server/api/results/value_read.h"
#include "server/api/spec/parameter_read.h"
#include "server/api/spec/setting.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { FEWEST_RANKED = 3 };

static bool read_replicates(const struct field *field, struct result_list *list, double *median,
                            const char **json) {
    struct buffer text = {0};
    return value_read_replicates(field, &text, NULL, median) &&
           (*json = result_list_keep_text(list, &text, field->fault));
}

// The objective's entry in "objectives", which is an object by name or a list in the spec's order.
static bool find_named_value(const struct field *objectives, const char *name,
                             struct field *value) {
    if (!name) {
        return field_refuse(objectives, "does not fit this session, whose spec names no "
                                        "objective. Give \"value\".");
    }
    if (field_is_given(MEMBER(objectives->parent, "value")) ||
        field_is_present(MEMBER(objectives->parent, "values"))) {
        return field_refuse(objectives,
                            "cannot stand beside \"value\" or \"values\". Give one of them.");
    }
    if (json_is_object(objectives->value)) {
        *value = field_member(objectives, name);
        return field_object(objectives, (const char *[]){name, NULL});
    }
    *value = field_item(objectives, 0);
    return field_length(objectives) == 1 ||
           field_refuse(objectives, "must have one entry, for \"%s\", and not %zu.", name,
                        field_length(objectives));
}

static bool find_value(const struct field *item, struct field *value, bool *has_replicates) {
    struct field replicates = field_member(item, "values");
    *value = field_member(item, "value");
    *has_replicates = field_is_present(&replicates);
    if (*has_replicates && field_is_given(value)) {
        return field_refuse(value, "cannot stand beside \"values\", whose median is the value.");
    }
    *value = *has_replicates ? replicates : *value;
    return true;
}

static bool read_single_value(const struct field *item, const struct spec *spec,
                              struct result_list *list, struct told_result *result,
                              struct trial_remarks *remarks) {
    struct field objectives = field_member(item, "objectives");
    struct field value;
    bool has_replicates;
    if (!find_value(item, &value, &has_replicates)) {
        return false;
    }
    if (field_is_present(&objectives)) {
        if (!find_named_value(&objectives, spec->objectives[0].name, &value)) {
            return false;
        }
        has_replicates = field_length(&value) > 1;
    }
    if (!(has_replicates ? read_replicates(&value, list, &result->value, &remarks->replicates)
                         : value_read(&value, &result->value))) {
        return false;
    }
    if (result->status != TRIAL_COMPLETED) {
        return isnan(result->value) ||
               field_refuse(&value, "cannot stand beside the status \"%s\". Leave one of them out.",
                            trial_status_names[result->status]);
    }
    if (!value.value) {
        return field_refuse_missing(&value,
                                    "Give a number, or the status \"failed\" or \"skipped\".");
    }
    result->status = isnan(result->value) ? TRIAL_FAILED : TRIAL_COMPLETED;
    return true;
}

bool result_read_outcome(const struct field *item, const struct spec *spec,
                         const struct trial_record *corrected, struct result_list *list,
                         struct told_result *result, struct trial_remarks *remarks) {
    static const char *const statuses[] = {"completed", "failed", "skipped", NULL};
    int choice = 0;
    if (!field_choice(MEMBER(item, "status"), statuses, &choice)) {
        return false;
    }
    result->status = (enum trial_status)names_find(trial_status_names, statuses[choice]);
    return spec->space.objectives > 0
               ? objectives_read(item, spec, corrected, list, result, remarks)
               : read_single_value(item, spec, list, result, remarks);
}

static bool refuse_no_constraints(const struct field *field, const struct space *space) {
    if (space->named_constraints) {
        field_refuse(field, "is missing. Give each reading by name, as in {\"%s\": 1.5}.",
                     space->named_constraints[0].name);
    } else {
        field_refuse(field, "is missing. Give a list of %zu, each at most 0 if it is met.",
                     space->measured);
    }
    field->fault->code = "missing_field";
    return false;
}

static bool check_constraint_names(const struct field *field, const struct space *space) {
    const char *names[LIMIT_MEASURED_CONSTRAINTS + 1] = {0};
    for (size_t k = 0; k < space->measured && k < LIMIT_MEASURED_CONSTRAINTS; k++) {
        names[k] = space->named_constraints[k].name;
    }
    return field_object(field, names);
}

static bool check_constraint_count(const struct field *field, const struct space *space) {
    if (field_length(field) == space->measured) {
        return true;
    }
    return space->measured == 0
               ? field_refuse(field, "does not fit this session, whose spec has no measured "
                                     "\"constraints\". Other readings go in \"metrics\".")
               : field_refuse(field, "must be a list of %zu, as in the spec, and not of %zu.",
                              space->measured, field_length(field));
}

bool result_read_constraints(const struct field *item, const struct space *space,
                             const struct trial_record *corrected, struct result_list *list,
                             struct told_result *result) {
    struct field field = field_member(item, "constraints");
    bool has_earlier = corrected && corrected->trial->status == TRIAL_COMPLETED;
    bool are_needed = space->measured > 0 && result->status == TRIAL_COMPLETED && !has_earlier;
    if (!field_is_present(&field)) {
        return !are_needed || refuse_no_constraints(&field, space);
    }
    bool by_name = space->named_constraints && json_is_object(field.value);
    if (!(by_name ? check_constraint_names(&field, space)
                  : check_constraint_count(&field, space)) ||
        !result_list_copy_readings(list, space, result, item->fault)) {
        return false;
    }
    for (size_t i = 0; i < space->measured; i++) {
        struct field entry = by_name ? field_member(&field, space->named_constraints[i].name)
                                     : field_item(&field, i);
        if (!entry.value && are_needed) {
            return field_refuse_missing(&entry, "Give a number, or null if the trial failed.");
        }
        if ((entry.value || !has_earlier) && !value_read(&entry, &result->readings[i])) {
            return false;
        }
        if (isnan(result->readings[i]) && result->status == TRIAL_COMPLETED) {
            result->status = TRIAL_FAILED;
            result->value = NAN;
        }
    }
    return true;
}

static bool write_metric(const struct field *field, struct buffer *out) {
    const json_t *value = field_scalar(field);
    if (!field->key[0] || strlen(field->key) > LIMIT_LABEL) {
        return field_refuse(field, "needs a name of 1 to %d bytes.", LIMIT_LABEL);
    }
    const char *text = NULL;
    if (json_is_number(value)) {
        emit_number(out, field->key, json_number_value(value));
    } else if (json_is_boolean(value)) {
        emit_boolean(out, field->key, json_is_true(value));
    } else if (json_is_null(value) || json_is_string(value)) {
        if (!field_text(field, LIMIT_LABEL, &text)) {
            return false;
        }
        // NaN and its like arrive as text, and are missing readings.
        double number = 0;
        emit_text(out, field->key,
                  text && number_parse(text, &number) && !isfinite(number) ? NULL : text);
    } else {
        return field_expect(field, "a number, text, true or false");
    }
    return true;
}

bool result_read_metrics(const struct field *field, struct result_list *list, const char **json) {
    if (!field_is_given(field)) {
        return true;
    }
    if (!json_is_object(field->value) || json_object_size(field->value) > LIMIT_METRICS) {
        return field_expect(field, "an object of at most 100 readings by name");
    }
    struct buffer text = {0};
    emit_object(&text, NULL);
    const char *key;
    json_t *value;
    json_object_foreach(field->value, key, value) {
        if (!write_metric(MEMBER(field, key), &text)) {
            buffer_free(&text);
            return false;
        }
    }
    emit_end_object(&text);
    return (*json = result_list_keep_text(list, &text, field->fault));
}

// What the user leaves out of a trial's setting was as asked; of an unasked one, only what is
// fixed.
static bool complete_setting(const struct field *field, const struct session *session,
                             const struct told_result *result) {
    const struct space *space = &session_spec(session)->space;
    struct trial *asked = NULL;
    for (size_t i = 0; i < space->count; i++) {
        const struct parameter *parameter = &space->parameters[i];
        if (!isnan(result->point[i])) {
            continue;
        }
        if (result->unasked && !parameter_is_fixed(parameter)) {
            return field_require(space->named ? MEMBER(field, parameter->name) : field);
        }
        if (!result->unasked && !asked &&
            !(asked = session_copy_trial(session, result->id, field->fault))) {
            return field->fault->kind == FAULT_NOT_FOUND &&
                   field_blame(MEMBER(field->parent, "id"));
        }
        result->point[i] = asked ? asked->point[i] : parameter->initial;
    }
    free(asked);
    return true;
}

static bool read_setting(const struct field *item, const struct session *session,
                         struct result_list *list, struct told_result *result) {
    const struct space *space = &session_spec(session)->space;
    struct field setting = field_member(item, space->named ? "params" : "x");
    struct field other_form = field_member(item, space->named ? "x" : "params");
    if (field_is_given(&other_form)) {
        return field_refuse(&other_form, "does not fit this session. Give \"%s\".", setting.key);
    }
    if (!field_is_given(&setting)) {
        return field_require(MEMBER(item, "id"));
    }
    if (space->named ? !json_is_object(setting.value) : field_length(&setting) != space->count) {
        return field_expect(&setting, space->named ? "an object of settings by name"
                                                   : "a list with one number per variable");
    }
    if (result->unasked && result->status == TRIAL_SKIPPED) {
        return field_refuse(MEMBER(item, "status"),
                            "cannot be \"skipped\" without an id: there is nothing to skip.");
    }
    if (!(result->point = result_list_new_numbers(list, space->count, item->fault))) {
        return false;
    }
    vector_fill(result->point, space->count, NAN);
    return setting_check_no_gaps(&setting) &&
           setting_read_each(&setting, space, parameter_read_used, result->point) &&
           complete_setting(&setting, session, result);
}

bool result_read(const struct field *item, const struct session *session, size_t position,
                 struct result_list *list) {
    struct told_result result = {.unasked = !field_is_given(MEMBER(item, "id"))};
    struct result_extra extra = {.row = position};
    bool has_setting = field_is_given(MEMBER(item, "params")) || field_is_given(MEMBER(item, "x"));
    return (has_setting || field_require(MEMBER(item, "id"))) &&
           field_integer(MEMBER(item, "id"), 0, LIMIT_INTEGER, &result.id) &&
           result_read_outcome(item, session_spec(session), NULL, list, &result, &extra.remarks) &&
           result_read_constraints(item, &session_spec(session)->space, NULL, list, &result) &&
           read_setting(item, session, list, &result) &&
           field_text(MEMBER(item, "note"), LIMIT_NOTE, &extra.remarks.note) &&
           result_read_metrics(MEMBER(item, "metrics"), list, &extra.remarks.metrics) &&
           result_list_add(list, &result, &extra, item->fault);
}

static bool read_place(const struct field *place, size_t position, struct result_list *list,
                       json_t *seen) {
    double rank = (double)list->count + 1;
    if (field_length(place) == 0) {
        return field_expect(place, "an id, or a list of ids that tie");
    }
    for (size_t i = 0; i < field_length(place); i++) {
        struct field item = field_item(place, i);
        struct told_result result = {.status = TRIAL_COMPLETED, .value = rank};
        char key[NUMBER_TEXT_SIZE];
        if (!field_require(&item) || !field_integer(&item, 0, LIMIT_INTEGER, &result.id)) {
            return false;
        }
        number_format((double)result.id, key);
        if (json_object_get(seen, key)) {
            return field_refuse(&item, "names trial %s a second time.", key);
        }
        if (!(json_object_set_new(seen, key, json_null()) == 0 || FAIL_NO_MEMORY(place->fault)) ||
            !result_list_add(list, &result, &(struct result_extra){.row = position},
                             place->fault)) {
            return false;
        }
    }
    return true;
}

bool result_read_ranking(const struct field *ranking, const struct spec *spec,
                         struct result_list *list) {
    if (spec->space.objectives > 0) {
        return objectives_refuse_instead(ranking, spec);
    }
    json_t *seen = json_object();
    bool ok = seen || FAIL_NO_MEMORY(ranking->fault);
    for (size_t i = 0; ok && i < field_length(ranking); i++) {
        struct field place = field_item(ranking, i);
        ok = read_place(&place, i, list, seen);
    }
    json_decref(seen);
    return ok && (list->count >= FEWEST_RANKED ||
                  field_refuse(ranking, "needs at least %d trials, best first.", FEWEST_RANKED));
}
