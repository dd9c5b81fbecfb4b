// New bounds, from a merge patch of a spec.
#pragma once

#include "core/space/choices.h"
#include "server/api/codec/field.h"

// Sets *bounds as for space_set_bounds, or to NULL if none changes. The caller frees it.
// `choices` are those of the same patch: together they must leave something to search.
bool bounds_read(const struct field *patch, const struct space *space,
                 const struct choice_change *choices, double **bounds);
