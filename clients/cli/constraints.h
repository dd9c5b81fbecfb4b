// Measured constraints as a person or a program writes them: -0.2,1.5 or purity=97,cost=3.
#pragma once

#include "core/base/buffer.h"

#include <jansson.h>

// A list, or an object by name, with null for a number that is not finite. NULL if the text has
// neither form, or repeats a name.
json_t *constraints_parse(const char *text);
bool constraints_are_finite(json_t *constraints);
// As constraints_parse reads them, and quoted if a shell needs that.
void constraints_append_argument(struct buffer *out, json_t *constraints);
