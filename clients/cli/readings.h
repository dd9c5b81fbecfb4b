// The readings of several objectives as a person or a program writes them: "81 3.2", "81,3.2" or
// "yield=81 cost=3.2".
#pragma once

#include "core/base/buffer.h"

#include <jansson.h>

// A list, or an object by name, with null for a number that is not finite. NULL if the text has
// neither form, or repeats a name.
json_t *readings_parse(const char *text);
// Those readings as a new list in the spec's order. NULL unless there is one for each objective
// and no other.
json_t *readings_in_order(const json_t *spec, json_t *readings);
bool readings_are_all_missing(const json_t *list);
// "2 numbers (yield, cost)". The caller frees it.
char *readings_expected(const json_t *spec);
// The words of `cmaes tell` for such a list.
void readings_append_arguments(struct buffer *out, const json_t *list);
