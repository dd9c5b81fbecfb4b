// The rules for a parameter's name, which is also a placeholder and a column's heading.
#pragma once

#include "core/space/space.h"
#include "server/api/codec/field.h"

// The name trimmed and case-folded: two names with one key are the same. The caller frees it.
char *parameter_name_key(const char *name);
// No names are taken yet. Those of an existing space, which may be NULL, are allowed even if they
// have been reserved since. NULL if there is no memory.
json_t *parameter_names_begin(const struct space *existing);
// The names of these parameters are taken. NULL if there is no memory.
json_t *parameter_names_taken(const struct space *space);
// Checks the name, and adds its key to `taken`.
bool parameter_name_read(const struct field *field, json_t *taken, char **name);
