// Placeholders, in a program's command line and in its templates.
#pragma once

#include "core/base/buffer.h"

#include <jansson.h>

// The length of the name if the text begins with one in braces, or 0.
size_t placeholder_length(const char *text);
// `text` may hold NULs, and one follows it. A vector's {x} becomes its coordinates, with spaces.
void placeholders_fill_template(struct buffer *out, const char *text, size_t size,
                                const json_t *trial);

// Fills in the placeholders of `pattern`. Both lists end in a NULL.
char **arguments_fill(char *const *pattern, const json_t *trial);
void arguments_free(char **arguments);
