// What the model expects at settings that the user names.
#include "core/base/vector.h"
#include "core/session/answers.h"
#include "core/space/features.h"
#include "server/api/handlers/estimate.h"
#include "server/api/handlers/shared.h"
#include "server/api/spec/parameter_read.h"
#include "server/api/spec/setting.h"

#include <stdlib.h>

// About 50 ms of work for each objective.
enum { MOST_POINTS = 2000 };

// A setting beyond the bounds is a fair question, and is marked in the reply.
static bool read_value(const struct field *field, const struct parameter *parameter,
                       double *value) {
    *value = parameter->initial;
    return (parameter_is_fixed(parameter) || field_require(field)) &&
           parameter_read_used(field, parameter, value);
}

static bool read_point(const struct field *item, const struct space *space, double *point) {
    if (!field_object(item, (const char *[]){"params", "x", NULL})) {
        return false;
    }
    struct field params = field_member(item, "params");
    struct field x = field_member(item, "x");
    if (field_is_given(&params) == field_is_given(&x)) {
        return field_refuse(item, "needs either \"params\" or \"x\".");
    }
    const struct field *given = field_is_given(&x) ? &x : &params;
    if (!json_is_object(given->value) && field_length(given) != space->count) {
        return field_refuse(given, "has %zu entries, but there are %zu parameters.",
                            field_length(given), space->count);
    }
    return setting_read_each(given, space, read_value, point);
}

// What is the same for all objectives.
struct prospect {
    double features[MODEL_MAX_DIMENSION];
    double failure;
    bool is_outside;
};

static void write_prospect(struct buffer *out, const struct prospect *prospect) {
    emit_number(out, "failure", prospect->failure);
    emit_boolean(out, "outside", prospect->is_outside);
}

static void write_objective(struct buffer *out, const char *key, const struct response *response,
                            const struct prospect *prospect) {
    if (!response->gp) {
        emit_null(out, key);
        return;
    }
    struct prediction prediction = response_predict(response, prospect->features, 1);
    emit_object(out, key);
    write_estimate(out, prediction);
    emit_number(out, "result_low", prediction.result_low);
    emit_number(out, "result_high", prediction.result_high);
    write_prospect(out, prospect);
    emit_end_object(out);
}

// Each has read all the failures, but only the successes with its own reading.
static struct response *best_judge_of_failure(struct response *responses, size_t objectives) {
    struct response *fullest = responses;
    for (size_t k = 1; k < objectives; k++) {
        fullest = responses[k].results > fullest->results ? &responses[k] : fullest;
    }
    return fullest;
}

static bool write_prediction(const struct context *context, struct response *responses,
                             const double *point) {
    const struct spec *spec = session_spec(context->session);
    const struct space *space = &spec->space;
    struct prospect prospect = {.is_outside = !space_nearly_allows(space, point)};
    features_of_point(space, point, prospect.features);
    if (!response_failure_chance(best_judge_of_failure(responses, space->objectives),
                                 prospect.features, &prospect.failure)) {
        return FAIL_NO_MEMORY(context->fault);
    }
    struct buffer *out = context->out;
    if (space->objectives == 0) {
        write_objective(out, NULL, responses, &prospect);
        return true;
    }
    emit_object(out, NULL);
    emit_object(out, "objectives");
    for (size_t k = 0; k < space->objectives; k++) {
        write_objective(out, spec->objectives[k].name, &responses[k], &prospect);
    }
    emit_end_object(out);
    write_prospect(out, &prospect);
    emit_end_object(out);
    return true;
}

bool handle_predict(struct context *context) {
    const struct space *space = context_space(context);
    struct field points = field_member(&context->input, "points");
    if (!field_object(&context->input, (const char *[]){"points", "uid", NULL}) ||
        !check_uid(context, &context->input) || !field_require(&points)) {
        return false;
    }
    size_t count = field_length(&points);
    if (count > MOST_POINTS) {
        return field_refuse(&points, "has more than the limit of %d entries.", MOST_POINTS);
    }
    struct response *responses = session_responses(context->session, context->fault);
    if (!responses) {
        return false;
    }
    double *point = vector_new(space->count);
    bool ok = point || FAIL_NO_MEMORY(context->fault);
    emit_object(context->out, NULL);
    emit_list(context->out, "predictions");
    for (size_t i = 0; ok && i < count; i++) {
        struct field item = field_item(&points, i);
        ok = read_point(&item, space, point) && write_prediction(context, responses, point);
    }
    emit_end_list(context->out);
    emit_end_object(context->out);
    free(point);
    return ok;
}
