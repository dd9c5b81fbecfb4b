// What the end of an attempt means.
#pragma once

#include "clients/cli/http/request.h"

// Sets the outcome, status, reply and trouble. EXIT_UNAVAILABLE is worth another attempt.
void verdict_reach(struct request *request, CURLcode result);
