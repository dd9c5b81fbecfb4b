// Using a session that came from fuzzed input.
#pragma once

#include "tests/fuzz/fuzz.h"
#include "tests/support/driver.h"

// Reads the trials of a driver, or none if that is NULL, and those that `exercise` has told.
struct journal exercise_journal(struct driver *past);
// Reports, asks, tells and saves. False at the first command that fails.
bool exercise(struct session *session, struct fault *fault);
// With several objectives, turns the result's value into readings that trade off against each
// other. Now and then one is missing.
void exercise_spread_value(const struct space *space, struct told_result *result);
