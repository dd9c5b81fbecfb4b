#include "server/api/spec/spec_read.h"

#include "core/policy/auto.h"
#include "core/policy/methods.h"
#include "server/api/codec/json_read.h"
#include "server/api/request_limits.h"
#include "server/api/spec/foreign_names.h"
#include "server/api/spec/outputs_read.h"
#include "server/api/spec/space_read.h"
#include "server/support/entropy.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { MOST_METHODS = 32, MOST_RESTART_FACTOR = 100 };

const char *const spec_field_names[] = {"parameters",
                                        "x0",
                                        "dimension",
                                        "lower",
                                        "upper",
                                        "sigma0",
                                        "direction",
                                        "seed",
                                        "algorithm",
                                        "options",
                                        "stop",
                                        "restarts",
                                        "description",
                                        "parallel",
                                        "adapt_population",
                                        "linear_constraints",
                                        "constraints",
                                        "objectives",
                                        NULL};
const char *const spec_parallel_names[] = {"async", "generational", NULL};
const char *const spec_direction_names[] = {"minimize", "maximize", "match", NULL};
const char *const spec_strategy_names[] = {"none", "ipop", "local", "bipop", NULL};

static bool patch_number(const struct field *field, double min, double fallback, double *number) {
    if (field->value) {
        *number = fallback;
    }
    return field_number(field, min, DBL_MAX, number);
}

bool spec_read_stop(const struct field *field, const struct space *space, struct stop_rules *stop) {
    static const char *const known[] = {"target", "max_evaluations", "max_seconds",
                                        "tol_x",  "tol_value",       NULL};
    struct stop_rules defaults = stop_rules_default();
    struct field budget = field_member(field, "max_evaluations");
    if (space->objectives > 0 && field_is_given(MEMBER(field, "target"))) {
        return field_refuse(MEMBER(field, "target"),
                            "does not fit a session with several objectives. Give an objective a "
                            "\"limit\", and stop with \"max_evaluations\".");
    }
    if (json_is_null(field->value)) {
        *stop = defaults;
    }
    if (budget.value) {
        stop->max_evaluations = defaults.max_evaluations;
    }
    if (MEMBER(field, "max_seconds")->value) {
        stop->max_seconds = defaults.max_seconds;
    }
    return field_object(field, known) &&
           field_number(MEMBER(field, "max_seconds"), 0.001, STOP_MOST_SECONDS,
                        &stop->max_seconds) &&
           patch_number(MEMBER(field, "target"), -DBL_MAX, defaults.target, &stop->target) &&
           field_integer(&budget, 1, LIMIT_INTEGER, &stop->max_evaluations) &&
           patch_number(MEMBER(field, "tol_x"), 0, defaults.tol_x, &stop->tol_x) &&
           patch_number(MEMBER(field, "tol_value"), 0, defaults.tol_value, &stop->tol_value);
}

static bool read_restarts(const struct field *field, const struct stop_rules *stop,
                          struct restart_rules *rules) {
    static const char *const known[] = {"strategy", "max", "factor", NULL};
    *rules = restart_rules_default(stop);
    int strategy = (int)rules->strategy;
    uint64_t max = 0;
    if (!field_object(field, known) ||
        !field_choice(MEMBER(field, "strategy"), spec_strategy_names, &strategy) ||
        !field_integer(MEMBER(field, "max"), 0, LIMIT_INTEGER, &max) ||
        !field_number(MEMBER(field, "factor"), 1, MOST_RESTART_FACTOR, &rules->factor)) {
        return false;
    }
    rules->strategy = (enum restart_strategy)strategy;
    // An explicit null survives, so that a spec whose budget was removed reads back as it is.
    const struct field *given = MEMBER(field, "max");
    if (given->value) {
        rules->max = field_is_given(given) ? (int64_t)max : -1;
    }
    return true;
}

static bool read_option(const struct field *field, const struct method_option *option,
                        double *value) {
    uint64_t integer = 0;
    bool boolean = false;
    int choice = 0;
    if (!field_is_given(field)) {
        return true;
    }
    bool ok = false;
    switch (option->type) {
    case OPTION_INTEGER:
        ok = field_integer(field, (uint64_t)option->min, (uint64_t)option->max, &integer);
        *value = (double)integer;
        break;
    case OPTION_REAL:
        ok = field_number(field, option->min, option->max, value);
        break;
    case OPTION_BOOLEAN:
        ok = field_boolean(field, &boolean);
        *value = boolean;
        break;
    case OPTION_CHOICE:
        ok = field_choice(field, option->choices, &choice);
        *value = choice;
        break;
    }
    return ok;
}

static bool read_options(const struct field *field, struct spec *spec) {
    const struct method *method = spec->method;
    const char *known[METHOD_MAX_OPTIONS + 1] = {0};
    for (size_t i = 0, named = 0; i < method->option_count; i++) {
        known[named] = method->options[i].name;
        named += known[named] != NULL;
    }
    bool ok = field_object(field, known);
    for (size_t i = 0; ok && i < method->option_count; i++) {
        const struct method_option *option = &method->options[i];
        ok = read_option(MEMBER(field, option->name ? option->name : "population"), option,
                         &spec->options[i]);
    }
    uint64_t population = 0;
    return ok && spec_complete_options(spec, field->fault) &&
           field_integer(MEMBER(field, "population"), 1,
                         method_population_limit(spec->space.dimension), &population);
}

static bool read_method(const struct field *root, struct spec *spec) {
    const char *names[MOST_METHODS + 2] = {"auto"};
    for (size_t i = 0; i < MOST_METHODS && method_list[i]; i++) {
        names[i + 1] = method_list[i]->name;
    }
    struct field options = field_member(root, "options");
    bool implies_cma = field_is_given(&options) && spec->space.objectives == 0;
    int choice = implies_cma ? names_find(names, "cma-es") : 0;
    if (!field_choice(MEMBER(root, "algorithm"), names, &choice)) {
        return false;
    }
    spec->algorithm_was_implied = implies_cma && !field_is_given(MEMBER(root, "algorithm")) &&
                                  json_object_size(options.value) == 1 &&
                                  field_is_given(MEMBER(&options, "population"));
    spec->method = choice > 0 ? method_list[choice - 1]
                              : auto_choose(&spec->space, spec->changeable.stop.max_evaluations,
                                            spec->options);
    if (!method_check_space(spec->method, &spec->space, root->fault)) {
        return field_blame(MEMBER(root, "algorithm"));
    }
    return read_options(&options, spec);
}

static bool read_parallel(const struct field *root, struct spec *spec) {
    int mode = 0;
    spec->adapt_population = !field_is_given(MEMBER(MEMBER(root, "options"), "population"));
    bool ok = field_choice(MEMBER(root, "parallel"), spec_parallel_names, &mode) &&
              field_boolean(MEMBER(root, "adapt_population"), &spec->adapt_population);
    spec->generational |= mode == 1;
    return ok;
}

bool spec_read(const struct field *root, const struct space *existing, struct spec *spec) {
    *spec = spec_blank();
    spec->seed = entropy_draw() & LIMIT_INTEGER;
    struct spec_change *changeable = &spec->changeable;
    bool ok =
        field_object(root, spec_field_names) && space_read(root, existing, &spec->space) &&
        outputs_read(root, spec) &&
        field_integer(MEMBER(root, "seed"), 0, LIMIT_INTEGER, &spec->seed) &&
        spec_read_stop(MEMBER(root, "stop"), &spec->space, &changeable->stop) &&
        read_method(root, spec) && read_parallel(root, spec) &&
        read_restarts(MEMBER(root, "restarts"), &changeable->stop, &spec->restarts) &&
        field_copy_text(MEMBER(root, "description"), LIMIT_DESCRIPTION, &changeable->description);
    if (!ok) {
        foreign_names_advise(root);
        spec_free(spec);
    }
    return ok;
}

bool spec_read_text(const char *text, struct spec *spec, struct fault *fault) {
    struct field root = field_root(json_read_own(text, strlen(text), fault), fault);
    bool ok = root.value && spec_read(&root, NULL, spec);
    json_decref(root.value);
    return ok;
}
