#include "server/api/spec/foreign_names.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum place { TOP = 1, STOP = 2, OPTIONS = 4, PARAMETER = 8, SETTINGS = TOP | STOP | OPTIONS };

#define PARAMETER_LIST "\"parameters\": [{\"name\": \"x\", \"min\": 0, \"max\": 1}]"

struct spelling {
    unsigned places;
    const char *names; // with a space between them, in any case
    const char *ours;
};

static const struct spelling spellings[] = {
    {SETTINGS,
     "max_evaluations n_trials n_calls maxfevals maxfev maxfun max_evals max_trials total_trials "
     "num_trials num_samples budget",
     "\"stop\": {\"max_evaluations\": 100}"},
    {SETTINGS, "maxiter max_iter n_iter max_iterations max_generations",
     "\"stop\": {\"max_evaluations\": 100}, which counts trials and not generations"},
    {SETTINGS, "max_seconds timeout max_time maxtime time_limit",
     "\"stop\": {\"max_seconds\": 3600}"},
    {SETTINGS, "target ftarget", "\"stop\": {\"target\": 0.01}"},
    {SETTINGS, "tol_x tolx xtol xatol", "\"stop\": {\"tol_x\": 1e-6}"},
    {SETTINGS, "tol_value tolfun ftol fatol tol", "\"stop\": {\"tol_value\": 1e-6}"},
    {TOP | OPTIONS, "popsize pop_size population_size", "\"options\": {\"population\": 20}"},
    {TOP, "population", "\"options\": {\"population\": 20}"},
    {TOP | OPTIONS, "bounds low high lb ub min max lower_bounds upper_bounds",
     "\"lower\" and \"upper\" beside \"x0\" or \"dimension\", or " PARAMETER_LIST},
    {TOP | OPTIONS, "seed random_state random_seed rng", "\"seed\", at the top level"},
    {TOP, "space search_space dimensions distributions params variables", PARAMETER_LIST},
    {TOP, "mean initial", "\"x0\""},
    {TOP, "dim n_dim ndim", "\"dimension\""},
    {TOP, "method sampler optimizer base_estimator",
     "\"algorithm\", or leave it out for the default search"},
    {TOP, "minimize maximize goal mode", "\"direction\": \"minimize\" or \"maximize\""},
    {TOP, "directions objective_name",
     "\"objectives\": [{\"name\": \"cost\", \"direction\": \"minimize\"}]"},
    {TOP, "parameter_constraints",
     "\"linear_constraints\": [{\"coefficients\": {\"a\": 1, \"b\": 1}, \"max\": 1}]"},
    {TOP, "outcome_constraints", "\"constraints\": [{\"name\": \"purity\", \"min\": 95}]"},
    {TOP, "name study_name experiment_name", "the name in the URL: PUT /v1/sessions/NAME"},
    {TOP | OPTIONS, "integrality integer_variables",
     "\"parameters\", and give those \"type\": \"integer\""},
    {PARAMETER, "low lower lb lower_bound minimum", "\"min\""},
    {PARAMETER, "high upper ub upper_bound maximum", "\"max\""},
    {PARAMETER, "bounds range limits", "\"min\" and \"max\""},
    {PARAMETER, "log log_scale prior scaling", "\"scale\": \"log\" for a log scale"},
    {PARAMETER, "values categories options levels", "\"choices\""},
    {PARAMETER, "q step_size", "\"step\""},
    {PARAMETER, "x0 init default default_value start", "\"initial\""},
    {PARAMETER, "value_type parameter_type dtype",
     "\"type\": \"real\", \"integer\", \"boolean\" or \"categorical\""},
    {0},
};

static const struct spelling types[] = {
    {PARAMETER, "float double continuous uniform range", "\"real\""},
    {PARAMETER, "int discrete", "\"integer\""},
    {PARAMETER, "bool", "\"boolean\""},
    {PARAMETER, "choice category str string", "\"categorical\", with \"choices\""},
    {PARAMETER, "loguniform log-uniform", "\"real\", with \"scale\": \"log\""},
    {PARAMETER, "fixed", "\"real\", with the same \"min\" and \"max\""},
    {0},
};

static bool has_name(const char *names, const char *name) {
    while (*names) {
        size_t length = strcspn(names, " ");
        if (length == strlen(name) && strncasecmp(names, name, length) == 0) {
            return true;
        }
        names += length + (names[length] == ' ');
    }
    return false;
}

static const char *our_spelling(const struct spelling *table, unsigned place, const char *name) {
    for (; name && table->names; table++) {
        if (table->places & place && has_name(table->names, name)) {
            return table->ours;
        }
    }
    return NULL;
}

static bool is_below(const char *pointer, const char *parent) {
    return strncmp(pointer, parent, strlen(parent)) == 0;
}

static unsigned place_of(const char *pointer) {
    if (is_below(pointer, "/parameters/")) {
        return PARAMETER;
    }
    if (is_below(pointer, "/stop/")) {
        return STOP;
    }
    if (is_below(pointer, "/options/")) {
        return OPTIONS;
    }
    return strchr(pointer + 1, '/') ? 0 : TOP;
}

// Whether the detail ends in a guess, as in Did you mean "min"?, that is part of our spelling.
static bool has_guessed_right(const char *detail, const char *ours) {
    const char *guess = strstr(detail, "mean \"");
    if (!guess) {
        return false;
    }
    guess += strlen("mean ");
    return memmem(ours, strlen(ours), guess, strcspn(guess, "?"));
}

// The advice takes the place of a list of known names, or of a wrong guess.
static void advise(struct fault *fault, const char *ours) {
    if (!ours) {
        return;
    }
    const char *end = has_guessed_right(fault->detail, ours) ? NULL : strstr(fault->detail, ". ");
    size_t kept = end ? (size_t)(end + 1 - fault->detail) : strlen(fault->detail);
    snprintf(fault->detail + kept, sizeof fault->detail - kept, " Write %s.", ours);
}

static const char *refused_type(const json_t *parameters, const char *pointer) {
    size_t index = strtoul(pointer + strlen("/parameters/"), NULL, 10);
    const json_t *item = json_is_array(parameters) ? json_array_get(parameters, index) : parameters;
    return json_string_value(json_object_get(item, "type"));
}

void foreign_names_advise(const struct field *spec) {
    struct fault *fault = spec->fault;
    const char *last = fault->kind == FAULT_INVALID ? strrchr(fault->field, '/') : NULL;
    if (!last) {
        return;
    }
    unsigned place = place_of(fault->field);
    const json_t *parameters = json_object_get(spec->value, "parameters");
    // An object with a name is a list of one.
    if (place == PARAMETER && json_is_object(parameters) &&
        !json_is_string(json_object_get(parameters, "name"))) {
        snprintf(fault->detail, sizeof fault->detail,
                 "\"parameters\" is a list, in which each has its \"name\". Write %s.",
                 PARAMETER_LIST);
    } else if (strcmp(fault->code, "unknown_field") == 0) {
        advise(fault, our_spelling(spellings, place, last + 1));
    } else if (place == PARAMETER && strcmp(last, "/type") == 0) {
        advise(fault, our_spelling(types, place, refused_type(parameters, fault->field)));
    }
}
