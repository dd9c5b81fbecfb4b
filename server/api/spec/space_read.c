#include "server/api/spec/space_read.h"

#include "core/base/vector.h"
#include "core/space/polytope.h"
#include "server/api/spec/parameter_name.h"
#include "server/api/spec/parameter_read.h"
#include "server/api/spec/setting.h"

#include <math.h>
#include <stdlib.h>

static bool check_count(const struct field *field, size_t count) {
    return (count >= 1 && count <= SPACE_MAX_PARAMETERS) ||
           field_refuse(field, "must have 1 to %d entries, not %zu.", SPACE_MAX_PARAMETERS, count);
}

static bool read_vector(const struct field *spec, struct space *space) {
    struct parameter_fields lists = {field_member(spec, "lower"), field_member(spec, "upper"),
                                     field_member(spec, "x0"), field_member(spec, "sigma0")};
    struct field dimension = field_member(spec, "dimension");
    if (!field_is_given(&dimension) && !field_is_given(&lists.initial)) {
        return FAIL(spec->fault, FAULT_INVALID, "missing_field",
                    "The spec needs a search space: \"parameters\", or \"x0\" or \"dimension\" for "
                    "a vector. For example: {\"dimension\": 2}");
    }
    uint64_t count = field_length(&lists.initial);
    if (!field_integer(&dimension, 1, SPACE_MAX_PARAMETERS, &count) ||
        !check_count(&lists.initial, count) || !setting_check_length(&lists.initial, count) ||
        !setting_check_length(&lists.min, count) || !setting_check_length(&lists.max, count) ||
        !setting_check_length(&lists.sigma0, count) || !setting_check_no_gaps(&lists.initial) ||
        !space_init(space, count, spec->fault)) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        struct parameter_fields fields = {
            setting_entry(&lists.min, i), setting_entry(&lists.max, i),
            setting_entry(&lists.initial, i), setting_entry(&lists.sigma0, i)};
        if (!parameter_read_numbers(&fields, &space->parameters[i])) {
            return false;
        }
    }
    space->listed.lower = json_is_array(lists.min.value);
    space->listed.upper = json_is_array(lists.max.value);
    space->listed.sigma0 = json_is_array(lists.sigma0.value);
    return true;
}

static bool read_named(const struct field *spec, const struct space *existing,
                       struct space *space) {
    static const char *const vector_fields[] = {"x0",    "dimension", "lower",
                                                "upper", "sigma0",    NULL};
    for (const char *const *name = vector_fields; *name; name++) {
        if (field_is_given(MEMBER(spec, *name))) {
            return field_refuse(MEMBER(spec, *name),
                                "belongs to a vector and cannot stand beside \"parameters\". Give "
                                "each parameter its own min, max, initial and sigma0.");
        }
    }
    struct field list = field_member(spec, "parameters");
    size_t count = field_length(&list);
    if (!check_count(&list, count) || !space_init(space, count, spec->fault)) {
        return false;
    }
    space->named = true;
    json_t *taken = parameter_names_begin(existing);
    bool ok = taken || FAIL_NO_MEMORY(spec->fault);
    for (size_t i = 0; ok && i < count; i++) {
        struct field item = field_item(&list, i);
        ok = parameter_read(&item, taken, &space->parameters[i]);
    }
    json_decref(taken);
    return ok;
}

static bool read_coefficient(const struct field *field, const struct parameter *parameter,
                             double *value) {
    if (field_is_given(field) && parameter->type == PARAMETER_CATEGORICAL) {
        return field_refuse(field, "is a category, which has no number to multiply.");
    }
    return field_number(field, -SPACE_LARGEST, SPACE_LARGEST, value);
}

static bool read_constraint(const struct field *item, const struct space *space,
                            struct linear_constraint *constraint) {
    static const char *const known[] = {"coefficients", "min", "max", NULL};
    struct field coefficients = field_member(item, "coefficients");
    *constraint = (struct linear_constraint){vector_new(space->count), -INFINITY, INFINITY};
    if (!constraint->coefficients) {
        return FAIL_NO_MEMORY(item->fault);
    }
    const struct parameter real = {.type = PARAMETER_REAL};
    if (!field_object(item, known) || !field_require(&coefficients) ||
        !setting_read_each(&coefficients, space, read_coefficient, constraint->coefficients) ||
        !parameter_read_bound(MEMBER(item, "min"), &real, &constraint->min) ||
        !parameter_read_bound(MEMBER(item, "max"), &real, &constraint->max) ||
        !parameter_check_order(MEMBER(item, "min"), constraint->min, constraint->max)) {
        return false;
    }
    if (!(vector_squared_length(constraint->coefficients, space->count) >
          SPACE_SMALLEST * SPACE_SMALLEST)) {
        return field_refuse(&coefficients, "must have at least one that is not 0.");
    }
    return isfinite(constraint->min) || isfinite(constraint->max) ||
           field_refuse(item, "needs a min, a max or both.");
}

static bool read_constraints(const struct field *list, struct space *space) {
    size_t count = field_length(list);
    if (count > POLYTOPE_MAX_CONSTRAINTS) {
        return field_refuse(list, "has more than the limit of %d entries.",
                            POLYTOPE_MAX_CONSTRAINTS);
    }
    space->constraints = calloc(count + 1, sizeof *space->constraints);
    bool ok = space->constraints || FAIL_NO_MEMORY(list->fault);
    for (size_t i = 0; ok && i < count; i++) {
        struct field item = field_item(list, i);
        ok = read_constraint(&item, space, &space->constraints[space->constraint_count++]);
    }
    return ok;
}

bool space_read(const struct field *spec, const struct space *existing, struct space *space) {
    bool named = field_is_given(MEMBER(spec, "parameters"));
    struct field constraints = field_member(spec, "linear_constraints");
    if (!(named ? read_named(spec, existing, space) : read_vector(spec, space)) ||
        !read_constraints(&constraints, space)) {
        return false;
    }
    if (!space_complete(space, spec->fault)) {
        return spec->fault->kind == FAULT_INVALID && field_blame(&constraints);
    }
    return space->dimension > 0 ||
           field_refuse(
               MEMBER(spec, named ? "parameters" : "lower"),
               "fixes every variable, so there is nothing to search. Let one have a range.");
}
