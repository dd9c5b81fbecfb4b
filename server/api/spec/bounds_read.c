#include "server/api/spec/bounds_read.h"

#include "core/base/vector.h"
#include "server/api/spec/parameter_read.h"
#include "server/api/spec/setting.h"

#include <math.h>
#include <stdlib.h>

static bool patch_bound(const struct field *field, const struct parameter *parameter, double none,
                        double *bound) {
    *bound = field->value ? none : *bound;
    return !field->value || parameter_read_bound(field, parameter, bound);
}

static bool patch_parameter(const struct field *min, const struct field *max,
                            const struct parameter *old, bool has_axis, double *pair) {
    const struct field *blamed = min->value ? min : max;
    if (!blamed->value) {
        return true;
    }
    if (old->type >= PARAMETER_BOOLEAN) {
        return field_refuse(blamed, "does not go with the type \"%s\".",
                            parameter_type_names[old->type]);
    }
    struct parameter patched = *old;
    if (!patch_bound(min, old, -INFINITY, &patched.min) ||
        !patch_bound(max, old, INFINITY, &patched.max) ||
        !parameter_check_order(blamed, patched.min, patched.max) ||
        !parameter_check_grid(blamed, &patched)) {
        return false;
    }
    // The levels stay where they were, so a min between two of them moves up to the next.
    if (old->step > 0 && isfinite(patched.min)) {
        patched.min = parameter_level_at_or_above(old, patched.min);
    }
    if (patched.min > patched.max) {
        return field_refuse(blamed, "leaves none of the parameter's steps between the bounds.");
    }
    if (!has_axis && (patched.min != old->min || patched.max != old->max)) {
        return field_refuse(
            blamed, "belongs to a variable that was fixed when the session was created. To vary "
                    "it, create a new session and upload this one's results as a warm start.");
    }
    pair[0] = patched.min;
    pair[1] = patched.max;
    return true;
}

static bool check_form(const struct field *patch, const struct space *space) {
    static const char *const vector_fields[] = {"lower", "upper"};
    struct field named = field_member(patch, "parameters");
    for (size_t i = 0; i < 2; i++) {
        struct field list = field_member(patch, vector_fields[i]);
        if (space->named && list.value) {
            return field_refuse(
                &list, "belongs to a vector. Give {\"parameters\": {\"NAME\": {\"max\": 1}}}.");
        }
        if (!setting_check_length(&list, space->count)) {
            return false;
        }
    }
    if (!named.value) {
        return true;
    }
    if (!space->named) {
        return field_refuse(&named, "does not fit a vector. Give \"lower\" or \"upper\".");
    }
    return json_is_object(named.value)
               ? setting_refuse_unknown(&named, space)
               : field_expect(&named, "an object by name, such as {\"dose\": {\"max\": 25}}");
}

static bool patch_all(const struct field *patch, const struct space *space, double *bounds) {
    static const char *const known[] = {"min", "max", "choices", NULL};
    struct field named = field_member(patch, "parameters");
    struct field lower = field_member(patch, "lower");
    struct field upper = field_member(patch, "upper");
    for (size_t i = 0, axis = 0; i < space->count; i++) {
        const struct parameter *parameter = &space->parameters[i];
        bool has_axis = axis < space->numeric && space->axes[axis].parameter == i;
        axis += has_axis;
        struct field item = space->named ? field_member(&named, parameter->name) : named;
        struct field min = space->named ? field_member(&item, "min") : setting_entry(&lower, i);
        struct field max = space->named ? field_member(&item, "max") : setting_entry(&upper, i);
        if (json_is_null(item.value)) {
            return field_refuse(&item, "cannot be removed. Narrow its bounds to one value.");
        }
        if (!field_object(&item, known) ||
            !patch_parameter(&min, &max, parameter, has_axis, bounds + 2 * i)) {
            return false;
        }
    }
    return true;
}

static bool check_something_free(const struct field *patch, const struct space *space,
                                 const double *bounds, const struct choice_change *choices) {
    for (size_t i = 0, next = 0; i < space->count; i++) {
        struct parameter patched = space->parameters[i];
        if (next < choices->count && choices->lists[next].parameter == i) {
            patched.choices = choices->lists[next].choices;
            patched.choice_count = choices->lists[next++].count;
            patched.has_changed_choices = true;
        }
        patched.min = bounds[2 * i];
        patched.max = bounds[2 * i + 1];
        if (!parameter_is_fixed(&patched)) {
            return true;
        }
    }
    return field_refuse(patch, "would fix every variable, and leave nothing to search.");
}

bool bounds_read(const struct field *patch, const struct space *space,
                 const struct choice_change *choices, double **bounds) {
    size_t size = 2 * space->count;
    *bounds = vector_new(2 * size);
    if (!*bounds) {
        return FAIL_NO_MEMORY(patch->fault);
    }
    space_get_bounds(space, *bounds);
    space_get_bounds(space, *bounds + size);
    bool ok = check_form(patch, space) && patch_all(patch, space, *bounds) &&
              check_something_free(patch, space, *bounds, choices);
    if (!ok || vector_equal(*bounds, *bounds + size, size)) {
        free(*bounds);
        *bounds = NULL;
    }
    return ok;
}
