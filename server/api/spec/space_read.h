// The search space of a spec, and settings within it.
#pragma once

#include "core/space/space.h"
#include "server/api/codec/field.h"

// `space` starts zeroed. Free it even on failure.
bool space_read(const struct field *spec, struct space *space);

// One number per parameter: a list, one number for all, or an object by name. Entries of `values`
// that it does not give are left alone.
bool space_read_point(const struct field *field, const struct space *space, double *values);
bool space_read_sigma0(const struct field *field, const struct space *space, double *values);
