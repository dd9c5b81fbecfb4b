#include "server/api/spec/spec_stored.h"

#include "core/base/vector.h"
#include "core/pareto/pareto.h"
#include "core/policy/methods.h"
#include "core/space/polytope.h"
#include "server/api/codec/emit.h"
#include "server/api/codec/json_read.h"
#include "server/api/request_limits.h"
#include "server/api/spec/parameter_read.h"
#include "server/api/spec/spec_read.h"
#include "server/api/spec/spec_write.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void spec_write_stored(struct buffer *out, const struct spec *spec) {
    emit_object(out, NULL);
    spec_write_fields(out, spec);
    if (spec->algorithm_was_implied) {
        emit_boolean(out, "algorithm_was_implied", true);
    }
    emit_end_object(out);
}

static bool refuse(const char *part, struct fault *fault) {
    return FAIL_DAMAGED(fault, "Its %s cannot be.", part);
}

static double number_or(const json_t *value, double fallback) {
    return json_is_number(value) ? json_number_value(value) : fallback;
}

static double member_or(const json_t *object, const char *key, double fallback) {
    return number_or(json_object_get(object, key), fallback);
}

static uint64_t count_or(const json_t *object, const char *key, uint64_t fallback) {
    double number = member_or(object, key, NAN);
    return number >= 0 && number <= SPACE_LARGEST_INTEGER ? (uint64_t)number : fallback;
}

static int name_or(const json_t *value, const char *const *names, int fallback) {
    int index = json_is_string(value) ? names_find(names, json_string_value(value)) : -1;
    return index < 0 ? fallback : index;
}

static bool copy_text(const json_t *value, char **copy, struct fault *fault) {
    *copy = json_is_string(value) ? strdup(json_string_value(value)) : NULL;
    return *copy || !json_is_string(value) || FAIL_NO_MEMORY(fault);
}

static bool read_choices(const json_t *item, struct parameter *parameter, struct fault *fault) {
    const json_t *list = json_object_get(item, "choices");
    const json_t *initial = json_object_get(item, "initial");
    size_t count = json_array_size(list);
    parameter->has_float_choices = json_is_true(json_object_get(item, "floats"));
    if (!(parameter->choices = calloc(count + 1, sizeof *parameter->choices))) {
        return FAIL_NO_MEMORY(fault);
    }
    for (size_t i = 0; i < count; i++) {
        const json_t *choice = json_array_get(list, i);
        char number[NUMBER_TEXT_SIZE];
        const char *label = parameter_choice_label(choice, number);
        if (!label) {
            return refuse("choices", fault);
        }
        parameter->choices[parameter->choice_count++] =
            (struct choice){.label = strdup(label), .is_text = json_is_string(choice)};
        if (!parameter->choices[i].label) {
            return FAIL_NO_MEMORY(fault);
        }
        parameter->initial = json_equal(choice, initial) ? (double)i : parameter->initial;
    }
    return count > 0 || refuse("choices", fault);
}

static bool read_parameter(const json_t *item, struct parameter *parameter, struct fault *fault) {
    static const char *const scales[] = {"linear", "log", NULL};
    const json_t *initial = json_object_get(item, "initial");
    int type = name_or(json_object_get(item, "type"), parameter_type_names, -1);
    if (type < 0 || !json_is_string(json_object_get(item, "name"))) {
        return refuse("parameters", fault);
    }
    parameter->type = (enum parameter_type)type;
    if (!copy_text(json_object_get(item, "name"), &parameter->name, fault) ||
        !copy_text(json_object_get(item, "unit"), &parameter->unit, fault) ||
        (type == PARAMETER_CATEGORICAL && !read_choices(item, parameter, fault))) {
        return false;
    }
    if (type == PARAMETER_BOOLEAN && json_is_boolean(initial)) {
        parameter->initial = json_is_true(initial);
    }
    if (type >= PARAMETER_BOOLEAN) {
        parameter_make_nominal(parameter);
        return true;
    }
    parameter->min = member_or(item, "min", -INFINITY);
    parameter->max = member_or(item, "max", INFINITY);
    parameter->step = member_or(item, "step", type == PARAMETER_INTEGER);
    parameter->initial = number_or(initial, NAN);
    parameter->sigma0 = member_or(item, "sigma0", NAN);
    parameter->log_scale = name_or(json_object_get(item, "scale"), scales, 0) == 1;
    return true;
}

// Of one number for all, or a list.
static double entry_or(const json_t *root, const char *key, size_t index, double fallback) {
    const json_t *value = json_object_get(root, key);
    return number_or(json_is_array(value) ? json_array_get(value, index) : value, fallback);
}

static void read_vector(const json_t *root, struct space *space) {
    for (size_t i = 0; i < space->count; i++) {
        space->parameters[i] = (struct parameter){.min = entry_or(root, "lower", i, -INFINITY),
                                                  .max = entry_or(root, "upper", i, INFINITY),
                                                  .initial = entry_or(root, "x0", i, NAN),
                                                  .sigma0 = entry_or(root, "sigma0", i, NAN)};
    }
    space->listed.lower = json_is_array(json_object_get(root, "lower"));
    space->listed.upper = json_is_array(json_object_get(root, "upper"));
    space->listed.sigma0 = json_is_array(json_object_get(root, "sigma0"));
}

static bool read_linear_constraints(const json_t *list, struct space *space, struct fault *fault) {
    size_t count = json_array_size(list);
    if (count > POLYTOPE_MAX_CONSTRAINTS) {
        return refuse("linear constraints", fault);
    }
    if (!(space->constraints = calloc(count + 1, sizeof *space->constraints))) {
        return FAIL_NO_MEMORY(fault);
    }
    for (size_t k = 0; k < count; k++) {
        const json_t *item = json_array_get(list, k);
        const json_t *terms = json_object_get(item, "coefficients");
        double *coefficients = vector_new(space->count);
        if (!coefficients) {
            return FAIL_NO_MEMORY(fault);
        }
        space->constraints[space->constraint_count++] = (struct linear_constraint){
            coefficients, member_or(item, "min", -INFINITY), member_or(item, "max", INFINITY)};
        for (size_t i = 0; i < space->count; i++) {
            coefficients[i] = space->named ? member_or(terms, space->parameters[i].name, 0)
                                           : number_or(json_array_get(terms, i), 0);
        }
    }
    return true;
}

static bool read_heading(const json_t *item, char **name, char **unit, struct fault *fault) {
    return copy_text(json_object_get(item, "name"), name, fault) &&
           copy_text(json_object_get(item, "unit"), unit, fault);
}

static bool read_measured(const json_t *root, struct space *space, struct fault *fault) {
    const json_t *list = json_object_get(root, "constraints");
    if (!json_is_array(list)) {
        space->measured = count_or(root, "constraints", 0);
        return true;
    }
    bool ok = space_name_constraints(space, json_array_size(list), fault);
    for (size_t k = 0; ok && k < space->measured; k++) {
        const json_t *item = json_array_get(list, k);
        struct named_constraint *constraint = &space->named_constraints[k];
        constraint->min = member_or(item, "min", -INFINITY);
        constraint->max = member_or(item, "max", INFINITY);
        ok = read_heading(item, &constraint->name, &constraint->unit, fault) &&
             (constraint->name || refuse("constraints", fault));
    }
    return ok;
}

static bool read_objective(const json_t *item, const json_t *direction_name,
                           struct objective *objective, struct fault *fault) {
    int direction = name_or(direction_name, spec_direction_names, SPEC_MINIMIZE);
    objective->maximize = direction == SPEC_MAXIMIZE;
    objective->target = direction == SPEC_MATCH ? member_or(item, "target", NAN) : NAN;
    return read_heading(item, &objective->name, &objective->unit, fault) &&
           (direction != SPEC_MATCH || isfinite(objective->target) || refuse("objective", fault));
}

// Replies use the names as keys.
static bool has_own_name(const struct spec *spec, size_t index) {
    const char *name = spec->objectives[index].name;
    for (size_t k = 0; name && k < index; k++) {
        if (strcmp(name, spec->objectives[k].name) == 0) {
            return false;
        }
    }
    return name;
}

static bool read_objectives(const json_t *root, struct spec *spec, struct fault *fault) {
    const json_t *list = json_object_get(root, "objectives");
    size_t count = json_array_size(list);
    if (count < 2) {
        return read_objective(json_array_get(list, 0), json_object_get(root, "direction"),
                              &spec->objectives[0], fault);
    }
    bool ok = count <= SPACE_MAX_OBJECTIVES || refuse("objectives", fault);
    for (size_t k = 0; ok && k < count; k++) {
        const json_t *item = json_array_get(list, k);
        spec->changeable.preferences.limits[k] = member_or(item, "limit", NAN);
        double weight = member_or(item, "weight", 1);
        spec->changeable.preferences.weights[k] = weight < 0 ? 0 : fmin(weight, LIMIT_WEIGHT);
        ok =
            read_objective(item, json_object_get(item, "direction"), &spec->objectives[k], fault) &&
            (has_own_name(spec, k) || refuse("objectives", fault));
    }
    spec->space.objectives = count;
    spec->changeable.stop.target = NAN;
    return ok;
}

static bool read_space(const json_t *root, struct space *space, struct fault *fault) {
    const json_t *list = json_object_get(root, "parameters");
    size_t count = list ? json_array_size(list) : count_or(root, "dimension", 0);
    if (count == 0 || count > SPACE_MAX_PARAMETERS) {
        return refuse("search space", fault);
    }
    if (!space_init(space, count, fault)) {
        return false;
    }
    space->named = list;
    if (!list) {
        read_vector(root, space);
    }
    for (size_t i = 0; list && i < count; i++) {
        if (!read_parameter(json_array_get(list, i), &space->parameters[i], fault)) {
            return false;
        }
    }
    return read_measured(root, space, fault) &&
           read_linear_constraints(json_object_get(root, "linear_constraints"), space, fault) &&
           (space_is_consistent(space) || refuse("search space", fault)) &&
           space_complete(space, fault) && (space->dimension > 0 || refuse("search space", fault));
}

// NaN if it is missing, or not one that the option can have.
static double stored_option(const json_t *options, const struct method_option *option) {
    const json_t *value = json_object_get(options, option->name ? option->name : "population");
    if (option->type == OPTION_BOOLEAN) {
        return json_is_boolean(value) ? (double)json_is_true(value) : NAN;
    }
    if (option->type == OPTION_CHOICE) {
        int index = name_or(value, option->choices, -1);
        return index < 0 ? NAN : (double)index;
    }
    double number = vector_clamp(number_or(value, NAN), option->min, option->max);
    return option->type == OPTION_INTEGER ? round(number) : number;
}

static bool fits_objectives(const struct method *method, const struct space *space) {
    return space->objectives > 0 ? method->abilities & ABLE_OBJECTIVES : method != &pareto_method;
}

static bool read_method(const json_t *root, struct spec *spec, struct fault *fault) {
    const char *name = json_string_value(json_object_get(root, "algorithm"));
    const struct method *method = method_named(name ? name : "");
    // One that cannot run this spec counts as unknown, which leaves the record readable.
    method = fits_objectives(method, &spec->space) ? method : &unknown_method;
    spec->method = method;
    for (size_t i = 0; i < method->option_count; i++) {
        spec->options[i] = stored_option(json_object_get(root, "options"), &method->options[i]);
    }
    spec_restore_options(spec);
    return spec->options[METHOD_OPTION_POPULATION] >= 1 || refuse("population", fault);
}

static void read_rules(const json_t *root, struct spec *spec) {
    const json_t *given = json_object_get(root, "stop");
    struct stop_rules *stop = &spec->changeable.stop;
    stop->target = member_or(given, "target", NAN);
    stop->max_evaluations = count_or(given, "max_evaluations", 0);
    stop->max_seconds = fmin(fmax(member_or(given, "max_seconds", 0), 0), STOP_MOST_SECONDS);
    stop->tol_x = member_or(given, "tol_x", stop->tol_x);
    stop->tol_value = member_or(given, "tol_value", stop->tol_value);

    given = json_object_get(root, "restarts");
    struct restart_rules *rules = &spec->restarts;
    *rules = restart_rules_default(stop);
    rules->strategy = (enum restart_strategy)name_or(json_object_get(given, "strategy"),
                                                     spec_strategy_names, (int)rules->strategy);
    rules->max = json_is_null(json_object_get(given, "max"))
                     ? -1
                     : (int64_t)count_or(given, "max", (uint64_t)rules->max);
    rules->factor = fmax(1, member_or(given, "factor", rules->factor));
}

bool spec_read_stored(const char *text, struct spec *spec, struct fault *fault) {
    json_t *root = json_read_own(text, strlen(text), fault);
    *spec = spec_blank();
    spec->seed = count_or(root, "seed", 0);
    spec->generational = name_or(json_object_get(root, "parallel"), spec_parallel_names, 0) == 1;
    spec->adapt_population = json_is_true(json_object_get(root, "adapt_population"));
    spec->algorithm_was_implied = json_is_true(json_object_get(root, "algorithm_was_implied"));
    read_rules(root, spec);
    bool ok = root && read_space(root, &spec->space, fault) && read_objectives(root, spec, fault) &&
              read_method(root, spec, fault) &&
              copy_text(json_object_get(root, "description"), &spec->changeable.description, fault);
    json_decref(root);
    if (!ok) {
        spec_free(spec);
    }
    return ok;
}
