#include "server/api/spec/outputs_read.h"

#include "server/api/request_limits.h"
#include "server/api/spec/parameter_name.h"
#include "server/api/spec/parameter_read.h"
#include "server/api/spec/preferences_read.h"
#include "server/api/spec/spec_read.h"

#include <math.h>
#include <stdlib.h>

enum { NO_DIRECTION = -1 };

// Each of these names heads a column of the same sheet as the parameters.
static bool read_heading(const struct field *item, json_t *taken, char **name, char **unit) {
    return parameter_name_read(MEMBER(item, "name"), taken, name) &&
           field_copy_text(MEMBER(item, "unit"), LIMIT_UNIT, unit);
}

static bool read_target(const struct field *field, int direction, double *target) {
    if (direction != SPEC_MATCH) {
        return !field_is_given(field) ||
               field_refuse(field, "goes only with the direction \"match\". To stop at a value "
                                   "that is good enough, give \"stop\": {\"target\": ...}.");
    }
    return field_require(field) && field_number(field, -SPACE_LARGEST, SPACE_LARGEST, target);
}

static bool read_objective(const struct field *root, size_t index, int top_level, json_t *taken,
                           struct spec *spec) {
    static const char *const known[] = {"name",  "direction", "unit", "target",
                                        "limit", "weight",    NULL};
    struct field list = field_member(root, "objectives");
    struct field item = field_item(&list, index);
    struct objective *objective = &spec->objectives[index];
    int direction = top_level;
    if (!field_object(&item, known) ||
        !read_heading(&item, taken, &objective->name, &objective->unit) ||
        !field_choice(MEMBER(&item, "direction"), spec_direction_names, &direction)) {
        return false;
    }
    if (top_level != NO_DIRECTION && top_level != direction) {
        return field_refuse(
            MEMBER(root, "direction"),
            "is \"%s\", but the objective \"%s\" says \"%s\". Leave one of them out.",
            spec_direction_names[top_level], objective->name, spec_direction_names[direction]);
    }
    objective->maximize = direction == SPEC_MAXIMIZE;
    return read_target(MEMBER(&item, "target"), direction, &objective->target) &&
           preferences_read_entry(&item, spec, index, &spec->changeable.preferences);
}

static bool read_objectives(const struct field *root, json_t *taken, struct spec *spec) {
    struct field list = field_member(root, "objectives");
    int direction = NO_DIRECTION;
    if (!field_choice(MEMBER(root, "direction"), spec_direction_names, &direction)) {
        return false;
    }
    if (!field_is_given(&list)) {
        spec->objectives[0].maximize = direction == SPEC_MAXIMIZE;
        return direction != SPEC_MATCH ||
               field_refuse(MEMBER(root, "direction"),
                            "can be \"match\" only with a target, as in \"objectives\": "
                            "[{\"name\": \"pH\", \"direction\": \"match\", \"target\": 7.4}].");
    }
    size_t count = field_length(&list);
    if (count < 1 || count > SPACE_MAX_OBJECTIVES) {
        return field_refuse(&list,
                            "must have 1 to %d entries, not %zu. Give other readings a min or a "
                            "max in \"constraints\".",
                            SPACE_MAX_OBJECTIVES, count);
    }
    spec->space.objectives = count > 1 ? count : 0;
    bool ok = true;
    for (size_t k = 0; ok && k < count; k++) {
        ok = read_objective(root, k, direction, taken, spec);
    }
    return ok;
}

static bool read_named_constraint(const struct field *item, json_t *taken,
                                  struct named_constraint *constraint) {
    static const char *const known[] = {"name", "min", "max", "unit", NULL};
    const struct parameter real = {.type = PARAMETER_REAL};
    if (!json_is_object(item->value)) {
        return field_expect(item, "an object such as {\"name\": \"purity\", \"min\": 95}");
    }
    if (!field_object(item, known) ||
        !read_heading(item, taken, &constraint->name, &constraint->unit) ||
        !parameter_read_bound(MEMBER(item, "min"), &real, &constraint->min) ||
        !parameter_read_bound(MEMBER(item, "max"), &real, &constraint->max) ||
        !parameter_check_order(MEMBER(item, "min"), constraint->min, constraint->max)) {
        return false;
    }
    if (constraint->min == constraint->max) {
        return field_refuse(item, "has the same min and max, which a reading will hardly ever "
                                  "meet. Allow a range.");
    }
    return isfinite(constraint->min) || isfinite(constraint->max) ||
           field_refuse(item, "needs a min, a max or both. Other readings go in \"metrics\".");
}

static bool read_constraints(const struct field *field, json_t *taken, struct space *space) {
    // A list of one number is a count, as R and MATLAB may write it.
    const json_t *scalar = field_scalar(field);
    if (!json_is_array(scalar) && !json_is_object(scalar)) {
        uint64_t count = 0;
        bool ok = field_integer(field, 0, LIMIT_MEASURED_CONSTRAINTS, &count);
        space->measured = count;
        return ok;
    }
    size_t count = field_length(field);
    if (count > LIMIT_MEASURED_CONSTRAINTS) {
        return field_refuse(field, "has more than the limit of %d entries.",
                            LIMIT_MEASURED_CONSTRAINTS);
    }
    bool ok = space_name_constraints(space, count, field->fault);
    for (size_t i = 0; ok && i < count; i++) {
        struct field item = field_item(field, i);
        ok = read_named_constraint(&item, taken, &space->named_constraints[i]);
    }
    return ok;
}

bool outputs_read(const struct field *root, struct spec *spec) {
    bool has_names =
        field_is_given(MEMBER(root, "objectives")) || field_is_given(MEMBER(root, "constraints"));
    json_t *taken = has_names ? parameter_names_taken(&spec->space) : json_object();
    bool ok = (taken || FAIL_NO_MEMORY(root->fault)) && read_objectives(root, taken, spec) &&
              read_constraints(MEMBER(root, "constraints"), taken, &spec->space);
    json_decref(taken);
    space_count_limits(&spec->space);
    return ok;
}

bool outputs_check_objective_names(const struct field *object, const struct spec *spec) {
    const char *names[SPACE_MAX_OBJECTIVES + 1] = {0};
    for (size_t k = 0; k < spec->space.objectives; k++) {
        names[k] = spec->objectives[k].name;
    }
    return field_object(object, names);
}
