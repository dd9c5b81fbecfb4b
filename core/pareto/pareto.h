// The search for several objectives, as a method. docs/pareto.md describes it.
#pragma once

#include "core/method/method.h"

extern const struct method pareto_method;
