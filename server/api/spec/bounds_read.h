// New bounds, from a merge patch of a spec.
#pragma once

#include "core/space/space.h"
#include "server/api/codec/field.h"

// Sets *bounds as for space_set_bounds, or to NULL if none changes. The caller frees it.
bool bounds_read(const struct field *patch, const struct space *space, double **bounds);
