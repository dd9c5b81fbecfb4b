// A spec from its JSON: checked, and with the defaults filled in.
#pragma once

#include "core/session/spec.h"
#include "server/api/codec/field.h"

extern const char *const spec_field_names[];
extern const char *const spec_direction_names[];
extern const char *const spec_parallel_names[];
extern const char *const spec_strategy_names[];

// `existing` is the space of the session that it is said to be, whose names stay allowed, or NULL.
// On failure there is nothing to free.
bool spec_read(const struct field *root, const struct space *existing, struct spec *spec);
// The same from text, which may be of any length.
bool spec_read_text(const char *text, struct spec *spec, struct fault *fault);
// As a merge patch: what is missing stays, and what is null goes back to its default.
bool spec_read_stop(const struct field *field, const struct space *space, struct stop_rules *stop);
