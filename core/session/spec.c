#include "core/session/spec.h"
#include "core/base/size.h"

#include "core/base/vector.h"
#include "core/policy/methods.h"

#include <math.h>
#include <stdlib.h>

struct spec spec_blank(void) {
    struct spec spec = {.changeable.stop = stop_rules_default()};
    for (size_t k = 0; k < SPACE_MAX_OBJECTIVES; k++) {
        spec.objectives[k].target = NAN;
        spec.changeable.preferences.limits[k] = NAN;
        spec.changeable.preferences.weights[k] = 1;
    }
    vector_fill(spec.options, METHOD_MAX_OPTIONS, NAN);
    return spec;
}

static bool fill_in_options(const struct spec *spec, double *options, struct fault *fault) {
    const struct method *method = spec->method;
    for (size_t i = 0; i < method->option_count; i++) {
        options[i] = isnan(options[i]) ? method->options[i].fallback : options[i];
    }
    return !method->complete || method->complete(options, &spec->space, fault);
}

static void bind_method(struct spec *spec) {
    const struct method *method = method_for_options(spec->method, spec->options);
    spec->method = method;
    spec->handles_noise = method->noise_option && spec->options[method->noise_option] != 0;
    // A method that waits for its own batches is generational, and the stored spec says so.
    spec->generational |= method->batch_size != NULL;
}

bool spec_complete_options(struct spec *spec, struct fault *fault) {
    if (!fill_in_options(spec, spec->options, fault)) {
        return false;
    }
    bind_method(spec);
    return true;
}

void spec_restore_options(struct spec *spec) {
    double defaults[METHOD_MAX_OPTIONS];
    vector_copy(defaults, spec->options, METHOD_MAX_OPTIONS);
    struct fault ignored;
    fill_in_options(spec, defaults, &ignored);
    for (size_t i = 0; i < spec->method->option_count; i++) {
        spec->options[i] = isnan(spec->options[i]) ? defaults[i] : spec->options[i];
    }
    bind_method(spec);
}

void spec_free(struct spec *spec) {
    space_free(&spec->space);
    for (size_t k = 0; k < SPACE_MAX_OBJECTIVES; k++) {
        free(spec->objectives[k].name);
        free(spec->objectives[k].unit);
    }
    free(spec->changeable.description);
    *spec = (struct spec){0};
}

enum spec_direction spec_direction(const struct objective *objective) {
    if (isfinite(objective->target)) {
        return SPEC_MATCH;
    }
    return objective->maximize ? SPEC_MAXIMIZE : SPEC_MINIMIZE;
}

size_t spec_search_footprint(const struct spec *spec) {
    const struct method *method = spec->method;
    const struct space *space = &spec->space;
    size_t rows = method->history_size ? method->history_size(space) : 0;
    // Most sessions are short. record_memory adds the rows of a longer one.
    return method->footprint(spec->options, space) +
           history_view_footprint(space, size_min(rows, SPEC_USUAL_ROWS));
}

uint64_t spec_memory(const struct spec *spec, size_t population, size_t trials) {
    enum { BYTES_PER_SESSION = 4096, BYTES_PER_TRIAL = 160 };
    const struct space *space = &spec->space;
    // An update needs a column for each of its results, and the next generation may be out already.
    uint64_t trial =
        BYTES_PER_TRIAL +
        (space->count + 2 * space->dimension + space_reading_count(space)) * sizeof(double);
    uint64_t parameters = space->count * (sizeof *space->parameters + sizeof *space->axes);
    return BYTES_PER_SESSION + parameters + 2 * spec_search_footprint(spec) +
           trial * (trials > 2 * population ? trials : 2 * population);
}

static void walk_preferences(struct preferences *preferences, size_t count, struct tagged *fields) {
    tagged_reals(fields, 10, preferences->limits, count);
    tagged_reals(fields, 11, preferences->weights, count);
    for (size_t k = 0; k < count; k++) {
        tagged_require(fields, !isinf(preferences->limits[k]) && preferences->weights[k] >= 0 &&
                                   isfinite(preferences->weights[k]));
    }
}

void spec_change_walk(struct spec_change *change, const struct space *space,
                      struct tagged *fields) {
    tagged_group(fields, 1, stop_rules_fields, &change->stop);
    tagged_new_text(fields, 2, &change->description);
    tagged_new_reals(fields, 3, &change->bounds, 2 * space->count);
    if (tagged_is_reading(fields) && change->bounds) {
        tagged_require(fields, space_can_take_bounds(space, change->bounds));
    }
    choice_change_walk(&change->choices, space, fields, 4);
    if (space->objectives > 0) {
        walk_preferences(&change->preferences, space->objectives, fields);
    }
}
