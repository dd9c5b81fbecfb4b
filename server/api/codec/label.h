// What a parameter is called in requests and replies.
#pragma once

#include "core/space/space.h"

#include <stdio.h>

// Room for the name of a vector's entry.
struct label {
    char text[32];
};

// Its name, or else x[i].
static inline const char *parameter_label(const struct space *space, size_t index,
                                          struct label *room) {
    if (space->named) {
        return space->parameters[index].name;
    }
    snprintf(room->text, sizeof room->text, "x[%zu]", index);
    return room->text;
}

static inline const char *axis_label(const struct space *space, size_t axis, struct label *room) {
    return parameter_label(space, space->axes[axis].parameter, room);
}
