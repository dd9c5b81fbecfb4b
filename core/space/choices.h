// New choices for categories. Stored points hold the index of a choice, so a list only ever grows,
// and a choice that is dropped keeps its place.
#pragma once

#include "core/base/tagged.h"
#include "core/space/space.h"

// All the choices that one category is to have, those that it has today first.
struct choice_list {
    size_t parameter;
    struct choice *choices;
    size_t count;
};

// It owns all that it points to, and starts zeroed.
struct choice_change {
    struct choice_list *lists;
    size_t count;
};

void choice_change_free(struct choice_change *change);
// Adds a copy of a category's list. NULL if there is no memory.
struct choice_list *choice_change_add(struct choice_change *change, const struct space *space,
                                      size_t parameter);
// Copies the label. False if there is no memory.
bool choice_list_append(struct choice_list *list, struct choice choice);
// Left out while it is empty. What is read fits the space, and is to be freed even on failure.
void choice_change_walk(struct choice_change *change, const struct space *space,
                        struct tagged *fields, unsigned tag);

// What leads from the first spec to today's choices. False if there is no memory.
bool space_get_choices(const struct space *space, struct choice_change *change);
// Whatever was sized by the number of choices has to be made anew after this.
bool space_set_choices(struct space *space, const struct choice_change *change,
                       struct fault *fault);
