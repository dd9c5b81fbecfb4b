// Which of a parameter's choices a cell names.
#pragma once

#include "core/space/parameter.h"

#include <jansson.h>

// The choices under each of their spellings. NULL if there is no memory.
json_t *choices_index(const struct parameter *parameter);
// -1 unless it is exactly one. `known` is the choice that was exported, or NaN.
int choices_find(const json_t *index, const struct parameter *parameter, const char *text,
                 double known);
