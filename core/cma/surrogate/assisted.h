// CMA-ES with a model of the function, as a method. It is `cma-es` with the option `surrogate`.
//
// The distribution takes its own iterations, apart from the session's generations. While a model
// ranks well, an iteration costs one or two real trials, and the model ranks the rest of its
// samples. While none does, every sample is tried, and it is plain CMA-ES.
#pragma once

#include "core/methods/method.h"

// The quadratic model costs the sixth power of the dimension.
enum { ASSISTED_MAX_DIMENSION = 30, ASSISTED_MAX_CHOICES = 200 };

extern const struct method assisted_method;

bool assisted_can_model(const struct space *space);
