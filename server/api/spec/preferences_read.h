// The limits and weights of several objectives, in a new spec and in a PATCH.
#pragma once

#include "core/session/spec.h"
#include "server/api/codec/field.h"

// The members "limit" and "weight" of one objective, as a merge patch.
bool preferences_read_entry(const struct field *item, const struct spec *spec, size_t index,
                            struct preferences *preferences);
// The "objectives" of a PATCH. `preferences` comes as the current ones.
bool preferences_read_patch(const struct field *objectives, const struct spec *spec,
                            struct preferences *preferences);
