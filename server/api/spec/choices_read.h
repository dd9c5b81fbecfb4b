// New choices, from a merge patch of a spec.
#pragma once

#include "core/session/spec.h"
#include "server/api/codec/field.h"

// Adds a list for each category whose choices change. Free the change even on failure.
bool choices_read(const struct field *patch, const struct spec *spec, struct choice_change *change);
