#include "server/api/spec/choices_read.h"

#include "core/model/limits.h"
#include "server/api/request_limits.h"
#include "server/api/spec/parameter_read.h"

#include <string.h>

static size_t find_label(const struct choice *choices, size_t count, const char *label) {
    size_t index = 0;
    while (index < count && strcmp(choices[index].label, label) != 0) {
        index++;
    }
    return index;
}

static bool offers_just(const struct parameter *category, const struct parameter *wanted) {
    for (size_t k = 0; k < wanted->choice_count; k++) {
        size_t index =
            find_label(category->choices, category->choice_count, wanted->choices[k].label);
        if (index == category->choice_count || category->choices[index].is_dropped) {
            return false;
        }
    }
    return choices_offered(category->choices, category->choice_count) == wanted->choice_count;
}

// Drops those that are not wanted, and appends those that are new.
static bool offer_just(struct choice_list *list, const struct parameter *wanted) {
    for (size_t k = 0; k < list->count; k++) {
        list->choices[k].is_dropped = true;
    }
    bool ok = true;
    for (size_t k = 0; ok && k < wanted->choice_count; k++) {
        size_t index = find_label(list->choices, list->count, wanted->choices[k].label);
        if (index < list->count) {
            list->choices[index].is_dropped = false;
        } else {
            ok = choice_list_append(list, wanted->choices[k]);
        }
    }
    return ok;
}

static bool change_category(const struct field *field, const struct space *space, size_t index,
                            const struct parameter *wanted, struct choice_change *change) {
    if (space->parameters[index].choice_count == 1) {
        return field_refuse(
            field, "belongs to a variable that was fixed when the session was created. To vary "
                   "it, create a new session and upload this one's results as a warm start.");
    }
    struct choice_list *list = choice_change_add(change, space, index);
    if (!list || !offer_just(list, wanted)) {
        return FAIL_NO_MEMORY(field->fault);
    }
    return list->count <= LIMIT_CHOICES ||
           field_refuse(field, "would make %zu choices with the dropped ones. The limit is %d.",
                        list->count, LIMIT_CHOICES);
}

static bool read_category(const struct field *field, const struct space *space, size_t index,
                          struct choice_change *change) {
    const struct parameter *parameter = &space->parameters[index];
    if (parameter->type != PARAMETER_CATEGORICAL) {
        return field_refuse(field, "does not go with the type \"%s\".",
                            parameter_type_names[parameter->type]);
    }
    struct parameter wanted = {0};
    bool ok =
        parameter_read_choices(field, &wanted) &&
        (offers_just(parameter, &wanted) || change_category(field, space, index, &wanted, change));
    parameter_free(&wanted);
    return ok;
}

static bool check_models_fit(const struct field *named, const struct spec *spec,
                             const struct choice_change *change) {
    size_t total = space_choice_count(&spec->space);
    for (size_t i = 0; i < change->count; i++) {
        const struct choice_list *list = &change->lists[i];
        total += list->count - spec->space.parameters[list->parameter].choice_count;
    }
    return change->count == 0 || !spec->method->history_size || total <= MODEL_MAX_CHOICES ||
           field_refuse(named,
                        "would have %zu choices with the dropped ones, and this session's models "
                        "take %d. Create a new session and upload this one's results.",
                        total, MODEL_MAX_CHOICES);
}

bool choices_read(const struct field *patch, const struct spec *spec,
                  struct choice_change *change) {
    const struct space *space = &spec->space;
    struct field named = field_member(patch, "parameters");
    for (size_t i = 0; space->named && i < space->count; i++) {
        struct field item = field_member(&named, space->parameters[i].name);
        struct field choices = field_member(&item, "choices");
        if (choices.value && !read_category(&choices, space, i, change)) {
            return false;
        }
    }
    return check_models_fit(&named, spec, change);
}
