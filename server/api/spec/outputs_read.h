// What each result of a session reports: its objectives, and its measured constraints.
#pragma once

#include "core/session/spec.h"
#include "server/api/codec/field.h"

// Reads "direction", "objectives" and "constraints" into a spec that has its space.
bool outputs_read(const struct field *root, struct spec *spec);
// Refuses a member of the object that is not the name of one of several objectives.
bool outputs_check_objective_names(const struct field *object, const struct spec *spec);
