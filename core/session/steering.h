// The trials of an ask that gives some settings, or has all its trials share some.
#pragma once

#include "core/session/session.h"
#include "core/session/state.h"
#include "core/space/pins.h"

// Whether the request gives every parameter. Its trials are then *booked*: they have no draw, like
// results that nobody asked for, and need nothing of the method.
bool steering_is_booking(const struct space *space, const struct ask_request *request);
// Refuses a request that the session cannot follow.
bool steering_check(const struct session *session, const struct ask_request *request,
                    struct fault *fault);

// The trial at this place in the ask, with no id yet; NULL on failure. `pins` start zeroed, are
// passed on from trial to trial, and are the caller's to free.
struct trial *steering_next(struct session *session, const struct ask_request *request,
                            size_t place, struct pins *pins, struct fault *fault);
