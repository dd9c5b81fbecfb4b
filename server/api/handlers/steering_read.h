// The fields `given` and `same` of an ask.
#pragma once

#include "core/session/session.h"
#include "server/api/codec/field.h"

// Release the request even on failure.
bool steering_read(const struct field *ask, const struct space *space, struct ask_request *request);
void steering_release(struct ask_request *request);
