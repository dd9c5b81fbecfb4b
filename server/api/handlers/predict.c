// What the model expects at settings that the user names.
#include "core/base/vector.h"
#include "core/session/answers.h"
#include "core/space/features.h"
#include "server/api/handlers/estimate.h"
#include "server/api/handlers/shared.h"
#include "server/api/spec/parameter_read.h"
#include "server/api/spec/setting.h"

#include <stdlib.h>

// About 50 ms of work.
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

static bool write_prediction(const struct context *context, struct response *response,
                             const double *point) {
    double features[MODEL_MAX_DIMENSION];
    double failure;
    features_of_point(context_space(context), point, features);
    if (!response_failure_chance(response, features, &failure)) {
        return FAIL_NO_MEMORY(context->fault);
    }
    struct prediction prediction = response_predict(response, features, 1);
    struct buffer *out = context->out;
    emit_object(out, NULL);
    write_estimate(out, prediction);
    emit_number(out, "result_low", prediction.result_low);
    emit_number(out, "result_high", prediction.result_high);
    emit_number(out, "failure", failure);
    emit_boolean(out, "outside", !space_nearly_allows(context_space(context), point));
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
    struct response *response = session_response(context->session, context->fault);
    if (!response) {
        return false;
    }
    double *point = vector_new(space->count);
    bool ok = point || FAIL_NO_MEMORY(context->fault);
    emit_object(context->out, NULL);
    emit_list(context->out, "predictions");
    for (size_t i = 0; ok && i < count; i++) {
        struct field item = field_item(&points, i);
        ok = read_point(&item, space, point) && write_prediction(context, response, point);
    }
    emit_end_list(context->out);
    emit_end_object(context->out);
    free(point);
    return ok;
}
