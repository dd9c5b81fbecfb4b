// Starting a new run on request.
#include "core/base/vector.h"
#include "server/api/handlers/shared.h"
#include "server/api/spec/parameter_read.h"
#include "server/api/spec/setting.h"
#include "server/api/spec/spec_read.h"

#include <stdlib.h>

static bool read_start(const struct field *input, const struct space *space, double *point,
                       struct restart_request *request) {
    static const char *const origins[] = {"initial", "best", "mean", "random", NULL};
    struct field from = field_member(input, "from");
    struct field start = field_member(input, space->named ? "params" : "x0");
    struct field other_form = field_member(input, space->named ? "x0" : "params");
    if (field_is_given(&other_form)) {
        return field_refuse(&other_form, "does not fit this session. Give \"%s\".", start.key);
    }
    int origin = ORIGIN_INITIAL;
    if (!field_choice(&from, origins, &origin)) {
        return false;
    }
    request->origin = (enum restart_origin)origin;
    if (!field_is_given(&start)) {
        return true;
    }
    if (field_is_given(&from)) {
        return field_refuse(&from, "cannot stand beside \"%s\". Give one start.", start.key);
    }
    if (space->named && !json_is_object(start.value)) {
        return field_expect(&start, "an object of settings by name");
    }
    for (size_t i = 0; i < space->count; i++) {
        point[i] = parameter_start(&space->parameters[i]);
    }
    request->point = point;
    return setting_check_no_gaps(&start) &&
           setting_read_each(&start, space, parameter_read_start, point);
}

// Takes room for two settings, and leaves one number per axis in the first.
static bool read_sigma0(const struct field *field, const struct space *space, double *sigma0) {
    double *per_parameter = sigma0 + space->count;
    for (size_t i = 0; i < space->count; i++) {
        per_parameter[i] = space->parameters[i].sigma0;
    }
    bool ok = setting_read_each(field, space, parameter_read_sigma0, per_parameter);
    space_keep_free(space, per_parameter, sigma0);
    // A variable that was narrowed to one value still has its axis.
    for (size_t i = 0; i < space->dimension; i++) {
        sigma0[i] = sigma0[i] > 0 ? sigma0[i] : space_axis_parameter(space, i)->sigma0;
    }
    return ok;
}

static bool read_population(const struct field *field, const struct spec *spec,
                            uint64_t *population) {
    const struct method_option *option = &spec->method->options[METHOD_OPTION_POPULATION];
    if (!option->name && field_is_given(field)) {
        return field_refuse(field, "does not go with \"%s\", which has no population.",
                            spec->method->name);
    }
    if (!field_integer(field, (uint64_t)option->min, method_population_limit(spec->space.dimension),
                       population)) {
        return false;
    }
    if (*population == 0 || !spec->method->complete) {
        return true;
    }
    // The other options must go with it, as they had to with the first.
    double options[METHOD_MAX_OPTIONS];
    vector_copy(options, spec->options, METHOD_MAX_OPTIONS);
    options[METHOD_OPTION_POPULATION] = (double)*population;
    return spec->method->complete(options, &spec->space, field->fault) || field_blame(field);
}

bool handle_restart(struct context *context) {
    static const char *const known[] = {"population", "sigma0", "from", "x0",
                                        "params",     "stop",   "uid",  NULL};
    const struct field *input = &context->input;
    const struct space *space = context_space(context);
    double *numbers = vector_new(3 * space->count);
    if (!numbers) {
        return FAIL_NO_MEMORY(context->fault);
    }
    double *sigma0 = numbers + space->count;
    struct stop_rules stop = stop_rules_default();
    struct restart_request request = {.sigma0 = sigma0,
                                      .stop = field_is_given(MEMBER(input, "stop")) ? &stop : NULL};
    uint64_t population = 0;
    bool ok =
        field_object(input, known) && check_uid(context, input) &&
        read_population(MEMBER(input, "population"), session_spec(context->session), &population) &&
        read_start(input, space, numbers, &request) &&
        read_sigma0(MEMBER(input, "sigma0"), space, sigma0) &&
        spec_read_stop(MEMBER(input, "stop"), space, &stop);
    request.population = population;
    ok = ok && session_restart(context->session, &request, context->fault);
    free(numbers);
    return ok && handle_status(context);
}
