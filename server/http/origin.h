// Keeps web pages from driving the daemon through the user's browser. A page of another site gives
// itself away by its Origin; one whose name was pointed at this machine, by the Host.
#pragma once

#include "core/base/fault.h"

// Either header may be NULL.
bool origin_check(const char *host, const char *origin, struct fault *fault);
