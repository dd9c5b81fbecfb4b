// Where the search stands.
#include "core/base/vector.h"
#include "core/session/answers.h"
#include "core/session/front.h"
#include "server/api/codec/label.h"
#include "server/api/handlers/estimate.h"
#include "server/api/handlers/shared.h"
#include "server/api/results/unlike_replicates.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void write_counts(struct buffer *out, const struct session_status *status) {
    emit_count(out, "evaluations", status->evaluations);
    emit_count(out, "unasked", status->unasked);
    emit_object(out, "trials");
    for (size_t i = 0; i < TRIAL_STATUS_COUNT; i++) {
        emit_count(out, trial_status_names[i], status->trials[i]);
    }
    emit_end_object(out);
}

static void write_best(const struct context *context, const struct trial *best) {
    const struct spec *spec = session_spec(context->session);
    struct buffer *out = context->out;
    if (!best) {
        emit_null(out, "best");
        return;
    }
    emit_object(out, "best");
    emit_count(out, "id", best->id);
    emit_number(out, "value", session_goal(context->session)->ranks ? NAN : best->value);
    write_objectives(out, spec, best);
    write_point(out, &spec->space, best->point);
    write_constraints(out, &spec->space, best);
    emit_end_object(out);
}

// With several objectives: "best" and "front".
static bool write_compromise(const struct context *context, struct compromise *compromise) {
    struct trial *best = NULL;
    if (!session_compromise(context->session, FRONT_OF_ALL, compromise, context->fault) ||
        (compromise->id &&
         !(best = session_copy_trial(context->session, compromise->id, context->fault)))) {
        return false;
    }
    write_best(context, best);
    free(best);
    emit_object(context->out, "front");
    emit_count(context->out, "count", compromise->count);
    emit_count(context->out, "within_limits", compromise->within_limits);
    emit_end_object(context->out);
    return true;
}

// Wider bounds might hold better settings. With two levels, either is at a bound.
static bool is_at_limit(const struct parameter *parameter, double value) {
    static const double near_share = 0.005;
    if (parameter->step > 0) {
        double first = parameter_first_level(parameter);
        double last = parameter_last_level(parameter);
        double level = round(parameter_level_number(parameter, value));
        return last - first > 1 && (level <= first || level >= last);
    }
    double low = parameter_to_scale(parameter, parameter->min);
    double high = parameter_to_scale(parameter, parameter->max);
    double at = parameter_to_scale(parameter, value);
    return fmin(at - low, high - at) <=
           near_share * (isfinite(high - low) ? high - low : parameter->sigma0);
}

static void write_limits_reached(struct buffer *out, const struct space *space,
                                 const double *point) {
    emit_list(out, "at_limits");
    for (size_t axis = 0; axis < space->numeric; axis++) {
        if (is_at_limit(space_axis_parameter(space, axis), point[space->axes[axis].parameter])) {
            emit_text(out, NULL, axis_label(space, axis, &(struct label){0}));
        }
    }
    emit_end_list(out);
}

static bool write_recommended_trial(const struct context *context) {
    uint64_t id;
    if (!session_recommend_trial(context->session, &id, context->fault)) {
        return false;
    }
    if (id == 0) {
        emit_null(context->out, "id");
        emit_null(context->out, "objectives");
        return true;
    }
    struct trial *trial = session_copy_trial(context->session, id, context->fault);
    if (!trial) {
        return false;
    }
    emit_count(context->out, "id", id);
    write_objectives(context->out, session_spec(context->session), trial);
    free(trial);
    return true;
}

// What to expect of the recommended setting.
static bool write_expectations(const struct context *context,
                               const struct prediction *predictions) {
    const struct spec *spec = session_spec(context->session);
    struct buffer *out = context->out;
    if (spec->space.objectives == 0) {
        write_estimate(out, predictions[0]);
        return true;
    }
    write_estimate(out, (struct prediction){.value = NAN, .low = NAN, .high = NAN});
    emit_object(out, "estimates");
    for (size_t k = 0; k < spec->space.objectives; k++) {
        emit_object(out, spec->objectives[k].name);
        write_estimate(out, predictions[k]);
        emit_end_object(out);
    }
    emit_end_object(out);
    return write_recommended_trial(context);
}

// Returns through `suspect` the id of a suspect that it rests on, or 0.
static bool write_recommended(struct context *context, uint64_t *suspect) {
    const struct space *space = context_space(context);
    double *point = vector_new(space->count);
    if (!point) {
        return FAIL_NO_MEMORY(context->fault);
    }
    struct verdict outlook;
    struct prediction predictions[SPACE_MAX_OBJECTIVES];
    bool ok = session_recommend(context->session, point, context->fault) &&
              session_outlook(context->session, point, &outlook, predictions, context->fault);
    if (ok) {
        emit_object(context->out, "recommended");
        write_point(context->out, space, point);
        ok = write_expectations(context, predictions);
        write_limits_reached(context->out, space, point);
        emit_end_object(context->out);
        write_verdict(context->out, "outlook", outlook);
        *suspect = session_suspect_behind(context->session, point);
    }
    free(point);
    return ok;
}

static void write_worker(void *out, const char *name, int64_t last_seen) {
    emit_object(out, NULL);
    emit_text(out, "name", name);
    emit_time(out, "last_seen", last_seen);
    emit_end_object(out);
}

static bool write_workers(const struct context *context) {
    emit_list(context->out, "workers");
    bool ok = entry_read_workers(context->entry, LIMIT_WORKERS_SHOWN, write_worker, context->out,
                                 context->fault);
    emit_end_list(context->out);
    return ok;
}

// The core says what can be done, and this adds how.
static void write_warnings(const struct context *context, const struct compromise *compromise,
                           uint64_t suspect, bool has_unlike_replicates) {
    struct notice warnings[SESSION_MAX_NOTICES + 3];
    size_t count = session_warnings(context->session, warnings);
    if (context_space(context)->objectives > 0) {
        count += session_front_warnings(context->session, compromise, warnings + count);
    }
    bool can_relearn = !method_is_sequential(session_spec(context->session)->method);
    for (struct notice *warning = warnings; can_relearn && warning < warnings + count; warning++) {
        if (strcmp(warning->code, "learned_before_correction") == 0) {
            size_t length = strlen(warning->detail);
            snprintf(warning->detail + length, sizeof warning->detail - length,
                     " For that, POST to this session's route relearn.");
        }
    }
    if (suspect) {
        warnings[count].code = "suspect_recommended";
        snprintf(warnings[count].detail, sizeof warnings[count].detail,
                 "The recommendation rests on result %" PRIu64 ", which the others contradict. It "
                 "may be a find or a slip: check it, and repeat or correct it.",
                 suspect);
        count++;
    }
    if (has_unlike_replicates) {
        warnings[count++] = (struct notice){
            "unlike_replicates",
            "The entries of \"values\" keep lying far apart, like different quantities. They count "
            "as replicates of one, so the search follows their median. To optimise several, create "
            "a session with \"objectives\"; to just record the others, tell them as \"metrics\"."};
    }
    write_notices(context->out, "warnings", warnings, count);
}

bool handle_status(struct context *context) {
    const struct session_identity *identity = entry_identity(context->entry);
    const struct spec *spec = session_spec(context->session);
    struct session_status status = session_status(context->session);
    struct method_report report;
    session_report(context->session, &report);

    struct buffer *out = context->out;
    emit_object(out, NULL);
    emit_text(out, "name", identity->name);
    write_state(context, true);
    emit_text(out, "algorithm", spec->method->name);
    emit_count(out, "dimension", spec->space.count);
    emit_count(out, "generation", status.generation);
    emit_count(out, "restarts", status.restarts);
    emit_count(out, "population", status.population);
    emit_number(out, "sigma", report.sigma);
    emit_number(out, "axis_ratio", report.axis_ratio);
    emit_text(out, "surrogate", report.model);
    emit_count(out, "repeats", status.repeats);
    emit_numbers(out, "multipliers", status.multipliers, spec->space.measured);
    write_counts(out, &status);
    struct compromise compromise = {0};
    if (spec->space.objectives == 0) {
        write_best(context, status.best);
    } else if (!write_compromise(context, &compromise)) {
        return false;
    }
    uint64_t suspect = 0;
    if (!write_recommended(context, &suspect) || !write_workers(context)) {
        return false;
    }
    bool has_unlike_replicates =
        spec->space.objectives == 0 && unlike_replicates_found(context->entry, &status);
    write_warnings(context, &compromise, suspect, has_unlike_replicates);
    emit_text(out, "role", role_names[grant_role_for(context->grant, identity->name) - 1]);
    emit_text(out, "uid", identity->uid);
    emit_time(out, "created_at", identity->created_at);
    emit_time(out, "updated_at", identity->updated_at);
    emit_end_object(out);
    return true;
}

static void write_covariance(const struct context *context, size_t dimension, bool correlated) {
    struct buffer *out = context->out;
    emit_list(out, correlated ? "covariance" : "variances");
    for (size_t row = 0; row < dimension; row++) {
        if (!correlated) {
            emit_number(out, NULL, session_covariance(context->session, row, row));
            continue;
        }
        emit_list(out, NULL);
        for (size_t column = 0; column < dimension; column++) {
            emit_number(out, NULL, session_covariance(context->session, row, column));
        }
        emit_end_list(out);
    }
    emit_end_list(out);
}

static void write_probabilities(struct buffer *out, const struct space *space,
                                const double *probabilities) {
    emit_object(out, "probabilities");
    for (size_t i = space->numeric; i < space->dimension; i++) {
        const struct parameter *parameter = space_axis_parameter(space, i);
        emit_list(out, parameter->name);
        for (size_t k = 0; k < parameter->choice_count; k++) {
            if (!parameter->choices[k].is_dropped) {
                emit_number(out, NULL, probabilities[k]);
            }
        }
        emit_end_list(out);
        probabilities += parameter->choice_count;
    }
    emit_end_object(out);
}

bool handle_distribution(struct context *context) {
    const struct method *method = session_spec(context->session)->method;
    if (!method->covariance) {
        return FAIL(context->fault, FAULT_NOT_FOUND, "no_distribution",
                    "The algorithm \"%s\" has no search distribution.", method->name);
    }
    const struct space *space = context_space(context);
    struct method_report report;
    session_report(context->session, &report);
    struct buffer *out = context->out;
    emit_object(out, NULL);
    write_variables(out, space);
    emit_numbers(out, "mean", report.mean, space->numeric);
    emit_number(out, "sigma", report.sigma);
    write_covariance(context, space->numeric, report.correlated);
    if (space->numeric < space->dimension) {
        write_probabilities(out, space, report.probabilities);
    }
    emit_end_object(out);
    return true;
}
