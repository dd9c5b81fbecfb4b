// Taking results.
#include "server/api/codec/number.h"
#include "server/api/handlers/shared.h"

#include <math.h>
#include <stdlib.h>

// NaN stands for every way to say "no usable value".
static bool read_value(const struct field *field, double *value) {
    const json_t *json = field_scalar(field);
    *value = json_is_number(json) ? json_number_value(json) : NAN;
    if (field_is_given(field) && !json_is_number(json) &&
        !(json_is_string(json) && number_parse(json_string_value(json), value))) {
        return field_expect(field, "a number such as 1.5, or null if the trial failed");
    }
    // Adding zero drops the sign of -0, as the database would.
    *value = isfinite(*value) ? *value + 0.0 : NAN;
    return true;
}

static bool read_outcome(const struct field *item, struct told_result *result) {
    static const char *const statuses[] = {"completed", "failed", "skipped", NULL};
    struct field value = field_member(item, "value");
    int choice = 0;
    if (!read_value(&value, &result->value) ||
        !field_choice(MEMBER(item, "status"), statuses, &choice)) {
        return false;
    }
    result->status = (enum trial_status)names_find(trial_status_names, statuses[choice]);
    if (result->status != TRIAL_COMPLETED) {
        return isnan(result->value) ||
               field_refuse(&value, "cannot stand beside the status \"%s\". Leave one of them out.",
                            statuses[choice]);
    }
    if (!value.value) {
        field_refuse(&value, "is missing. Give a number, or the status \"failed\" or \"skipped\".");
        item->fault->code = "missing_field";
        return false;
    }
    result->status = isnan(result->value) ? TRIAL_FAILED : TRIAL_COMPLETED;
    return true;
}

static bool read_result(const struct context *context, const struct field *item,
                        struct told_result *result) {
    static const char *const in_list[] = {"id", "value", "status", "note", "uid", NULL};
    static const char *const at_top[] = {"id",  "value",   "status", "note",
                                         "uid", "results", "ask",    NULL};
    return (json_is_object(item->value) ||
            field_expect(item, "an object with an id and a value")) &&
           field_object(item, item->parent ? in_list : at_top) && check_uid(context, item) &&
           field_require(MEMBER(item, "id")) &&
           field_integer(MEMBER(item, "id"), 0, LIMIT_INTEGER, &result->id) &&
           read_outcome(item, result) &&
           field_text(MEMBER(item, "note"), LIMIT_NOTE, &result->note);
}

// The results are the body, its member "results", or the body's one object.
static bool find_results(const struct context *context, struct field *results) {
    static const char *const envelope[] = {"results", "ask", "uid", NULL};
    const struct field *input = &context->input;
    *results = field_member(input, "results");
    if (context->list.value) {
        *results = context->list;
        return field_object(input, (const char *[]){"uid", NULL});
    }
    if (results->value) {
        return field_object(input, envelope) && field_require(results);
    }
    *results = *input;
    return json_object_size(input->value) > 0 ||
           FAIL(context->fault, FAULT_INVALID, "missing_field",
                "A tell needs a result, such as {\"id\": 1, \"value\": 2.5}.");
}

static bool record_results(struct context *context, const struct field *list,
                           struct told_result *results, size_t count) {
    for (size_t i = 0; i < count; i++) {
        struct field item = field_item(list, i);
        if (!read_result(context, &item, &results[i])) {
            return false;
        }
    }
    size_t culprit = 0;
    if (session_tell(context->session, results, count, &culprit, context->fault)) {
        // A skip is no sign of life: it is how others give back the trials of a dead worker.
        for (size_t i = 0; i < count; i++) {
            if (!results[i].duplicate && results[i].status != TRIAL_SKIPPED) {
                entry_see_worker_of(context->entry, results[i].id);
            }
        }
        return true;
    }
    struct field item = field_item(list, culprit);
    if (context->fault->kind == FAULT_NOT_FOUND) {
        field_blame(MEMBER(&item, "id"));
    } else if (context->fault->kind == FAULT_CONFLICT) {
        field_blame(MEMBER(&item, MEMBER(&item, "value")->value ? "value" : "status"));
    }
    return false;
}

static void write_results(struct buffer *out, const struct told_result *results, size_t count) {
    emit_list(out, "results");
    for (size_t i = 0; i < count; i++) {
        emit_object(out, NULL);
        emit_count(out, "id", results[i].id);
        emit_text(out, "status", trial_status_names[results[i].status]);
        if (results[i].duplicate) {
            emit_boolean(out, "duplicate", true);
        }
        emit_end_object(out);
    }
    emit_end_list(out);
}

static void finish_tell(const struct context *context) {
    struct session_status status = session_status(context->session);
    write_state(context, false);
    emit_count(context->out, "evaluations", status.evaluations);
    emit_number(context->out, "best_value", status.best ? status.best->value : NAN);
    emit_end_object(context->out);
}

bool handle_tell(struct context *context) {
    struct field list;
    struct field ask = field_member(&context->input, "ask");
    if (!find_results(context, &list) || !check_uid(context, &context->input) ||
        !ask_read(context, &ask)) {
        return false;
    }
    size_t count = field_length(&list);
    struct told_result *results = calloc(count + 1, sizeof *results);
    bool ok =
        results ? record_results(context, &list, results, count) : FAIL_NO_MEMORY(context->fault);
    struct buffer *out = context->out;
    if (ok) {
        emit_object(out, NULL);
        write_results(out, results, count);
    }
    free(results);
    if (ok && field_is_given(&ask)) {
        return ask_perform(context, finish_tell);
    }
    if (ok) {
        finish_tell(context);
    }
    return ok;
}
