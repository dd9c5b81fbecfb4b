// What each result of a session reports: its objective, and its measured constraints.
#pragma once

#include "core/session/spec.h"
#include "server/api/codec/field.h"

// Reads "direction", "objectives" and "constraints" into a spec that has its space.
bool outputs_read(const struct field *root, struct spec *spec);
