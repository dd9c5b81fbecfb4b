#include "core/space/choices.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void choice_change_free(struct choice_change *change) {
    for (size_t i = 0; i < change->count; i++) {
        choices_free(change->lists[i].choices, change->lists[i].count);
    }
    free(change->lists);
    *change = (struct choice_change){0};
}

bool choice_list_append(struct choice_list *list, struct choice choice) {
    struct choice *longer = realloc(list->choices, (list->count + 1) * sizeof *longer);
    list->choices = longer ? longer : list->choices;
    if (!longer || !(choice.label = strdup(choice.label))) {
        return false;
    }
    list->choices[list->count++] = choice;
    return true;
}

static bool append_all(struct choice_list *list, const struct choice *choices, size_t count) {
    bool ok = true;
    for (size_t k = 0; ok && k < count; k++) {
        ok = choice_list_append(list, choices[k]);
    }
    return ok;
}

static struct choice_list *add_empty_list(struct choice_change *change, size_t parameter) {
    struct choice_list *longer = realloc(change->lists, (change->count + 1) * sizeof *longer);
    if (!longer) {
        return NULL;
    }
    change->lists = longer;
    longer[change->count] = (struct choice_list){.parameter = parameter};
    return &longer[change->count++];
}

struct choice_list *choice_change_add(struct choice_change *change, const struct space *space,
                                      size_t parameter) {
    const struct parameter *category = &space->parameters[parameter];
    struct choice_list *list = add_empty_list(change, parameter);
    return list && append_all(list, category->choices, category->choice_count) ? list : NULL;
}

static void choice_fields(void *state, struct tagged *fields) {
    struct choice *choice = state;
    fields->omits_zeros = true;
    tagged_new_text(fields, 1, &choice->label);
    tagged_bool(fields, 2, &choice->is_text);
    tagged_bool(fields, 3, &choice->is_dropped);
}

// Each choice has a tag of its own, from the second on.
static void list_fields(void *state, struct tagged *fields) {
    struct choice_list *list = state;
    tagged_size(fields, 1, &list->parameter, SPACE_MAX_PARAMETERS);
    for (unsigned k = 0; !tagged_is_reading(fields) && k < list->count; k++) {
        tagged_group(fields, 2 + k, choice_fields, &list->choices[k]);
    }
    for (unsigned tag = 2; tagged_is_reading(fields) && tagged_has(fields, tag); tag++) {
        struct choice choice = {0};
        tagged_group(fields, tag, choice_fields, &choice);
        tagged_require(fields, choice.label && choice_list_append(list, choice));
        free(choice.label);
    }
}

static void change_fields(void *state, struct tagged *fields) {
    struct choice_change *change = state;
    for (unsigned i = 0; !tagged_is_reading(fields) && i < change->count; i++) {
        tagged_group(fields, 1 + i, list_fields, &change->lists[i]);
    }
    for (unsigned tag = 1; tagged_is_reading(fields) && tagged_has(fields, tag); tag++) {
        struct choice_list *list = add_empty_list(change, 0);
        tagged_require(fields, list);
        if (list) {
            tagged_group(fields, tag, list_fields, list);
        }
    }
}

// A category that was created with one choice has no axis, and cannot get one.
static bool fits(const struct choice_list *list, const struct space *space) {
    if (list->parameter >= space->count) {
        return false;
    }
    size_t known = space->parameters[list->parameter].choice_count;
    return known > 1 && list->count >= known && choices_offered(list->choices, list->count) > 0;
}

void choice_change_walk(struct choice_change *change, const struct space *space,
                        struct tagged *fields, unsigned tag) {
    if (tagged_is_reading(fields) || change->count > 0) {
        tagged_group(fields, tag, change_fields, change);
    }
    for (size_t i = 0; tagged_is_reading(fields) && i < change->count; i++) {
        tagged_require(fields, fits(&change->lists[i], space));
    }
}

bool space_get_choices(const struct space *space, struct choice_change *change) {
    bool ok = true;
    for (size_t i = 0; ok && i < space->count; i++) {
        ok = !space->parameters[i].has_changed_choices || choice_change_add(change, space, i);
    }
    return ok;
}

// The only choice that is left, or else the one that the spec began with, while it is offered.
static double initial_choice(const struct parameter *category) {
    if (parameter_is_fixed(category)) {
        return parameter_pick_choice(category, 0);
    }
    return parameter_has_dropped(category, category->first_initial) ? NAN : category->first_initial;
}

static bool set_list(struct parameter *category, const struct choice_list *list) {
    struct choice_list copy = {0};
    if (!append_all(&copy, list->choices, list->count)) {
        choices_free(copy.choices, copy.count);
        return false;
    }
    choices_free(category->choices, category->choice_count);
    category->choices = copy.choices;
    category->choice_count = copy.count;
    category->has_changed_choices = true;
    parameter_make_nominal(category);
    category->initial = initial_choice(category);
    return true;
}

bool space_set_choices(struct space *space, const struct choice_change *change,
                       struct fault *fault) {
    for (size_t i = 0; i < change->count; i++) {
        if (!set_list(&space->parameters[change->lists[i].parameter], &change->lists[i])) {
            return FAIL_NO_MEMORY(fault);
        }
    }
    for (size_t axis = space->numeric; axis < space->dimension; axis++) {
        space->axes[axis].start = space_axis_parameter(space, axis)->initial;
    }
    return true;
}
