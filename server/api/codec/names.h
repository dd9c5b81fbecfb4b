// Lists of names, each ending with NULL.
#pragma once

#include <stddef.h>

// The name's index, or -1.
int names_find(const char *const *names, const char *name);
// The one that `name` is most likely a slip for, or NULL.
const char *names_nearest(const char *const *names, const char *name);
// "a, b, c", cut short if it does not fit.
void names_join(const char *const *names, char *text, size_t size);
