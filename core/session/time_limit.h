// stop.max_seconds. Each event notes the time since the first ask, and the session is stopped when
// that reaches the limit. So the record alone says whether it is.
#pragma once

#include "core/session/state.h"

// When a running session reaches its limit; INT64_MAX if it never does.
int64_t time_limit_deadline(const struct record *record);
// Stops the session if that moment has come.
bool time_limit_enforce(struct session *session, struct fault *fault);
