// Using a session that came from fuzzed input.
#pragma once

#include "tests/fuzz/fuzz.h"
#include "tests/support/driver.h"

// Reads the trials of a driver, or none if that is NULL, and writes nothing.
struct journal exercise_journal(struct driver *past);
// Reports, asks, tells and saves. False at the first command that fails.
bool exercise(struct session *session, struct fault *fault);
