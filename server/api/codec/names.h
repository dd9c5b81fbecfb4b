// Lists of names, each ending with NULL.
#pragma once

#include <stddef.h>

// The name's index, or -1.
int names_find(const char *const *names, const char *name);
// Letters to add, drop, change or swap with a neighbour, whatever their case. Only the first
// NAMES_LONGEST_COMPARED bytes of each count.
enum { NAMES_LONGEST_COMPARED = 64 };
size_t names_distance(const char *a, size_t a_length, const char *b, size_t b_length);
// The one that `name` is most likely a slip for, or NULL.
const char *names_nearest(const char *const *names, const char *name);
// "a, b, c", cut short if it does not fit.
void names_join(const char *const *names, char *text, size_t size);
