// Which results a model of several objectives reads.
#pragma once

#include "core/model/dataset.h"

// All of them, or else as many as fit: up to half from along the front, a quarter of the latest,
// and the others spread over the history. False if there is no memory.
bool selection_around_front(struct dataset *data);
// As many as fit of those that are nearest to a setting. False if there is no memory.
bool selection_nearest(struct dataset *data, const double *features);
// Marks the results that have a penalty for a reading, or if `or_none` lack one, as a failure does.
// False if there is no memory.
bool selection_find_unusable(const struct dataset *data, bool or_none, bool *is_unusable);
