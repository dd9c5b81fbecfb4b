#include "server/api/handlers/steering_read.h"

#include "core/base/vector.h"
#include "core/model/limits.h"
#include "server/api/codec/label.h"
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

// An entry of a vector goes by its index, or as the status names it.
static bool names_parameter(const json_t *item, const struct space *space, size_t index) {
    if (json_is_string(item)) {
        return strcmp(json_string_value(item), parameter_label(space, index, &(struct label){0})) ==
               0;
    }
    return !space->named && json_is_number(item) && json_number_value(item) == (double)index;
}

static bool read_shared(const struct field *item, const struct space *space, bool *same) {
    for (size_t i = 0; i < space->count; i++) {
        if (names_parameter(field_scalar(item), space, i)) {
            same[i] = true;
            return true;
        }
    }
    return field_expect(item, space->named ? "the name of a parameter" : "the index of a variable");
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
    if (shared > 0 && (shared > space->count || !models_can_fit(space))) {
        return field_refuse(&same,
                            "takes each parameter at most once, and needs the default search, "
                            "with up to %d free parameters.",
                            MODEL_MAX_DIMENSION);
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
