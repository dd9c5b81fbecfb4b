// The rules for a parameter's name, which is also a placeholder and a column's heading.
#pragma once

#include "server/api/codec/field.h"

// The name trimmed and case-folded: two names with one key are the same. The caller frees it.
char *parameter_name_key(const char *name);
// Checks the name, and adds its key to `taken`, a JSON object.
bool parameter_name_read(const struct field *field, json_t *taken, char **name);
