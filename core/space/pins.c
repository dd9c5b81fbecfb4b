#include "core/space/pins.h"

#include "core/base/vector.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// A category takes no part in linear constraints, so here it is just a fixed number.
static struct parameter restricted(const struct parameter *parameter, double value) {
    if (parameter->type == PARAMETER_CATEGORICAL || !isnan(value)) {
        value = isnan(value) ? 0 : value;
        return (struct parameter){.min = value, .max = value, .initial = NAN, .sigma0 = NAN};
    }
    struct parameter copy = *parameter;
    copy.name = copy.unit = NULL;
    return copy;
}

static bool restrict_space(struct pins *pins, struct fault *fault) {
    const struct space *space = pins->space;
    struct space *rest = &pins->rest;
    if (!space_init(rest, space->count, fault)) {
        return false;
    }
    for (size_t i = 0; i < space->count; i++) {
        rest->parameters[i] = restricted(&space->parameters[i], pins->values[i]);
    }
    rest->constraints = calloc(space->constraint_count, sizeof *rest->constraints);
    bool ok = rest->constraints;
    for (size_t k = 0; ok && k < space->constraint_count; k++) {
        struct linear_constraint *copy = &rest->constraints[rest->constraint_count++];
        *copy = space->constraints[k];
        copy->coefficients = vector_clone(copy->coefficients, space->count);
        ok = copy->coefficients;
    }
    if (!ok) {
        return FAIL_NO_MEMORY(fault);
    }
    return space_complete(rest, fault) ||
           (fault->kind == FAULT_INVALID && strcmp(fault->code, "infeasible") == 0 &&
            FAIL(fault, FAULT_INVALID, "infeasible",
                 "With the given settings, the linear constraints cannot be met."));
}

bool pins_init(struct pins *pins, const struct space *space, const double *values,
               struct fault *fault) {
    *pins = (struct pins){.space = space, .values = vector_new(2 * space->count)};
    if (!pins->values) {
        return FAIL_NO_MEMORY(fault);
    }
    vector_copy(pins->values, values, space->count);
    pins->scratch = pins->values + space->count;
    return space->constraint_count == 0 || restrict_space(pins, fault);
}

void pins_free(struct pins *pins) {
    free(pins->values);
    space_free(&pins->rest);
    *pins = (struct pins){0};
}

bool pins_hold_all(const struct space *space, const double *values) {
    for (size_t i = 0; i < space->dimension; i++) {
        if (isnan(values[space->axes[i].parameter])) {
            return false;
        }
    }
    return true;
}

void pins_apply(const struct pins *pins, double *point) {
    const struct space *space = pins->space;
    double *moved = pins->rest.count ? pins->scratch : NULL;
    if (moved) {
        vector_copy(moved, point, space->count);
        space_make_valid(&pins->rest, moved);
    }
    for (size_t i = 0; i < space->count; i++) {
        if (!isnan(pins->values[i])) {
            point[i] = pins->values[i];
        } else if (moved && space->parameters[i].type != PARAMETER_CATEGORICAL) {
            point[i] = moved[i];
        }
    }
}
