#include "core/session/steering.h"

#include "core/base/vector.h"

#include <math.h>
#include <stdlib.h>

// Each may take a fit of its own.
enum { MOST_STEERED = 384 };

bool steering_is_booking(const struct space *space, const struct ask_request *request) {
    return request->given && pins_hold_all(space, request->given);
}

static const char *obstacle(const struct record *record) {
    const struct spec *spec = &record->spec;
    if (!spec->method->propose) {
        return "only the default search can choose the other settings to suit, with up to 30 free "
               "parameters";
    }
    if (record->history.goal.ranks) {
        return "rankings give no model to choose the other settings by";
    }
    if (spec->handles_noise) {
        return "options.noise repeats trials of earlier asks";
    }
    return spec->generational ? "a generational session hands out trials of earlier asks again"
                              : NULL;
}

bool steering_check(const struct session *session, const struct ask_request *request,
                    struct fault *fault) {
    const struct space *space = &session->record.spec.space;
    if (!request->given) {
        return true;
    }
    const char *why = steering_is_booking(space, request) ? NULL : obstacle(&session->record);
    if (why) {
        return FAIL(
            fault, FAULT_INVALID, "unsupported",
            "This session takes \"given\" only for all parameters at once, and no \"same\": "
            "%s.",
            why);
    }
    if (request->count > MOST_STEERED && !request->whole_generation) {
        return FAIL(fault, FAULT_INVALID, "limit_exceeded",
                    "An ask with \"given\" or \"same\" is limited to %d trials.", MOST_STEERED);
    }
    struct pins pins;
    bool ok = pins_init(&pins, space, request->given, fault);
    pins_free(&pins);
    return ok;
}

static void book(struct trial *trial, const struct space *space, const double *given,
                 size_t place) {
    for (size_t i = 0; i < space->count; i++) {
        trial->point[i] = isnan(given[i]) ? space->parameters[i].initial : given[i];
    }
    trial_place(trial, space, trial->point);
    trial->label = place + 1;
}

// The first trial settles what the others share.
static bool pin_shared(struct pins *pins, const struct ask_request *request, const double *first,
                       struct fault *fault) {
    const struct space *space = pins->space;
    double *values = vector_clone(request->given, space->count);
    if (!values) {
        return FAIL_NO_MEMORY(fault);
    }
    for (size_t i = 0; i < space->count; i++) {
        values[i] = request->same[i] ? first[i] : values[i];
    }
    pins_free(pins);
    bool ok = pins_init(pins, space, values, fault);
    free(values);
    return ok;
}

static bool sample(struct session *session, const struct pins *pins, struct trial *trial,
                   struct fault *fault) {
    const struct generation *generation = &session->record.generation;
    struct search *search = session->search;
    trial->draw = generation->next_draw;
    struct method_request request = {trial->draw, generation->first_draw, generation->population,
                                     pins};
    if (!search->method->propose(search->state, &request, trial->search, &trial->label, fault)) {
        return false;
    }
    space_to_point(pins->space, trial->search, trial->point);
    pins_apply(pins, trial->point);
    return true;
}

struct trial *steering_next(struct session *session, const struct ask_request *request,
                            size_t place, struct pins *pins, struct fault *fault) {
    const struct space *space = &session->record.spec.space;
    struct trial *trial = trial_new(space);
    if (!trial) {
        (void)FAIL_NO_MEMORY(fault);
        return NULL;
    }
    trial->generation = session->record.generation.number;
    if (steering_is_booking(space, request)) {
        book(trial, space, request->given, place);
        return trial;
    }
    if ((place > 0 || pins_init(pins, space, request->given, fault)) &&
        sample(session, pins, trial, fault) &&
        (place > 0 || !request->same || pin_shared(pins, request, trial->point, fault))) {
        return trial;
    }
    free(trial);
    return NULL;
}
