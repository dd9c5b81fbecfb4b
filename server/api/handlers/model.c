// What the model says of the results as a whole.
#include "core/answers/importance.h"
#include "core/answers/profile.h"
#include "core/base/vector.h"
#include "core/session/answers.h"
#include "core/space/features.h"
#include "server/api/codec/label.h"
#include "server/api/handlers/estimate.h"
#include "server/api/handlers/shared.h"
#include "server/api/spec/setting.h"

#include <stdlib.h>

// In the order of the spec, where the axes have the categories last.
static void list_axes(const struct space *space, size_t *axes) {
    for (size_t axis = 0; axis < space->dimension; axis++) {
        size_t place = 0;
        for (size_t other = 0; other < space->dimension; other++) {
            place += space->axes[other].parameter < space->axes[axis].parameter;
        }
        axes[place] = axis;
    }
}

static void write_profile(struct buffer *out, const struct response *response, size_t axis,
                          const double *recommended) {
    const struct space *space = response->data.space;
    const struct parameter *parameter = space_axis_parameter(space, axis);
    double settings[PROFILE_MOST_SETTINGS];
    double features[MODEL_MAX_DIMENSION];
    features_of_point(space, recommended, features);
    size_t count = profile_settings(response->data.history, axis,
                                    recommended[space->axes[axis].parameter], settings);
    emit_list(out, axis_label(space, axis, &(struct label){0}));
    for (size_t k = 0; k < count; k++) {
        features[axis] = parameter_to_scale(parameter, settings[k]);
        emit_object(out, NULL);
        setting_write_value(out, "setting", parameter, settings[k]);
        write_estimate(out, response_predict(response, features, 1));
        emit_end_object(out);
    }
    emit_end_list(out);
}

static bool write_effects(const struct context *context, const struct response *response,
                          const double *recommended) {
    const struct space *space = context_space(context);
    struct buffer *out = context->out;
    double shares[MODEL_MAX_DIMENSION];
    size_t axes[MODEL_MAX_DIMENSION] = {0};
    if (!importance_find(response, shares)) {
        return FAIL_NO_MEMORY(context->fault);
    }
    list_axes(space, axes);
    emit_object(out, "importance");
    for (size_t i = 0; i < space->dimension; i++) {
        emit_number(out, axis_label(space, axes[i], &(struct label){0}), shares[axes[i]]);
    }
    emit_end_object(out);
    emit_object(out, "profiles");
    for (size_t i = 0; i < space->dimension; i++) {
        write_profile(out, response, axes[i], recommended);
    }
    emit_end_object(out);
    return true;
}

static void write_suspects(struct buffer *out, const struct response *response) {
    emit_list(out, "suspects");
    for (size_t i = 0; i < response->suspect_count; i++) {
        emit_object(out, NULL);
        emit_count(out, "id", response->suspects[i].id);
        emit_number(out, "expected", response->suspects[i].expected);
        emit_number(out, "value", response->suspects[i].value);
        emit_end_object(out);
    }
    emit_end_list(out);
}

static void write_agreement(struct buffer *out, const struct confirmation *runs) {
    bool is_known = !isnan(runs->mean) && !isnan(runs->expected.value);
    if (!is_known && !runs->has_failure) {
        emit_null(out, "agrees");
        return;
    }
    emit_boolean(out, "agrees",
                 !runs->has_failure && runs->mean >= runs->expected.result_low &&
                     runs->mean <= runs->expected.result_high);
}

static bool write_confirmation(const struct context *context, size_t objective) {
    struct buffer *out = context->out;
    struct confirmation runs;
    if (!session_confirmation(context->session, objective, &runs, context->fault)) {
        return false;
    }
    if (runs.count == 0) {
        emit_null(out, "confirmation");
        return true;
    }
    emit_object(out, "confirmation");
    emit_list(out, "ids");
    for (size_t k = 0; k < runs.count; k++) {
        emit_count(out, NULL, runs.first_id + k);
    }
    emit_end_list(out);
    write_point(out, context_space(context), runs.point);
    emit_count(out, "pending", runs.pending);
    emit_number(out, "mean", runs.mean);
    emit_number(out, "expected", runs.expected.value);
    emit_number(out, "low", runs.expected.result_low);
    emit_number(out, "high", runs.expected.result_high);
    write_agreement(out, &runs);
    emit_end_object(out);
    return true;
}

static bool write_model(const struct context *context, const char *key,
                        const struct response *response, const double *recommended) {
    struct buffer *out = context->out;
    if (!response->gp) {
        emit_null(out, key);
        return true;
    }
    emit_object(out, key);
    emit_count(out, "results", response->results);
    emit_number(out, "quality", response->quality);
    write_verdict(out, "trust", outlook_trust(response));
    emit_number(out, "noise", response->noise);
    write_suspects(out, response);
    bool ok = write_effects(context, response, recommended) &&
              write_confirmation(context, response->evidence->objective);
    emit_end_object(out);
    return ok;
}

static bool write_models(const struct context *context, const struct response *responses,
                         const double *recommended) {
    const struct spec *spec = session_spec(context->session);
    if (spec->space.objectives == 0) {
        return write_model(context, NULL, responses, recommended);
    }
    struct buffer *out = context->out;
    bool ok = true;
    emit_object(out, NULL);
    emit_count(out, "results", session_results_read(context->session));
    emit_object(out, "objectives");
    for (size_t k = 0; ok && k < spec->space.objectives; k++) {
        ok = write_model(context, spec->objectives[k].name, &responses[k], recommended);
    }
    emit_end_object(out);
    emit_end_object(out);
    return ok;
}

bool handle_model(struct context *context) {
    const struct response *responses = session_responses(context->session, context->fault);
    if (!responses) {
        return false;
    }
    double *recommended = vector_new(context_space(context)->count);
    bool ok = (recommended || FAIL_NO_MEMORY(context->fault)) &&
              session_recommend(context->session, recommended, context->fault) &&
              write_models(context, responses, recommended);
    free(recommended);
    return ok;
}
