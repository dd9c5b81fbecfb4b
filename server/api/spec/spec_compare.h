// Whether a PUT repeats the spec of a session that exists.
#pragma once

#include "core/session/spec.h"
#include "server/api/codec/field.h"

// Fails with a conflict at the first given field that differs from both specs.
bool spec_compare(const struct field *given, const struct spec *first, const struct spec *current);
