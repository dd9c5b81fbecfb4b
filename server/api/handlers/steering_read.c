#include "server/api/handlers/steering_read.h"

#include "core/base/vector.h"
#include "server/api/request_limits.h"
#include "server/api/spec/parameter_read.h"
#include "server/api/spec/setting.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool read_given(const struct field *field, const struct parameter *parameter,
                       double *value) {
    *value = NAN;
    if (!parameter_read_start(field, parameter, value)) {
        return false;
    }
    return parameter->type == PARAMETER_REAL || isnan(*value) ||
           parameter_nearest(parameter, *value) == *value ||
           field_expect(field, "a value that the parameter can take");
}

// A parameter of a vector goes by its index.
static bool read_shared(const struct field *item, const struct space *space, bool *same) {
    uint64_t index = 0;
    const char *name = "";
    if (!field_require(item) ||
        !(space->named ? field_text(item, LIMIT_NOTE, &name)
                       : field_integer(item, 0, space->count - 1, &index))) {
        return false;
    }
    while (space->named && index < space->count &&
           strcmp(space->parameters[index].name, name) != 0) {
        index++;
    }
    if (index == space->count) {
        return field_expect(item, "the name of a parameter");
    }
    same[index] = true;
    return true;
}

bool steering_read(const struct field *ask, const struct space *space,
                   struct ask_request *request) {
    struct field given = field_member(ask, "given");
    struct field same = field_member(ask, "same");
    size_t shared = field_is_given(&same) ? field_length(&same) : 0;
    request->given = vector_new(space->count);
    request->same = shared ? calloc(space->count, sizeof *request->same) : NULL;
    if (!request->given || (shared && !request->same)) {
        return FAIL_NO_MEMORY(ask->fault);
    }
    if (field_is_given(&given) && !json_is_object(given.value) &&
        field_length(&given) != space->count) {
        return field_expect(&given, space->named
                                        ? "an object with settings by name"
                                        : "a list with a number or null for each variable");
    }
    bool ok = setting_read_each(&given, space, read_given, request->given);
    for (size_t i = 0; ok && i < shared; i++) {
        struct field item = field_item(&same, i);
        ok = read_shared(&item, space, request->same);
    }
    bool steers = shared > 0;
    for (size_t i = 0; ok && i < space->count; i++) {
        steers |= !isnan(request->given[i]);
    }
    if (!steers) {
        steering_release(request);
    }
    return ok;
}

void steering_release(struct ask_request *request) {
    free(request->given);
    free(request->same);
    request->given = NULL;
    request->same = NULL;
}
