// How much each parameter matters.
#pragma once

#include "core/answers/response.h"

// Writes one share per axis; they add up to 1. A share is the variance of the response that goes
// away if that parameter alone is held still (Sobol's total effect), within today's bounds. False
// if there is no memory.
bool importance_find(const struct response *response, double *shares);
