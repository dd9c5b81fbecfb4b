// What the results nearest to an untried setting say of it. A smooth model runs on over the edge of
// a cliff, and these do not.
#pragma once

#include "core/model/dataset.h"

// The median cost of the nearest few. NaN if there is no result.
double support_typical_cost(const struct dataset *data, const double *features);
// Whether the nearest results are among the better half, and the results show no plateau, whose
// edge could lie anywhere between them.
bool support_is_good(const struct dataset *data, const double *features);
