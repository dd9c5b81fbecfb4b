// Text that others wrote, made fit for a terminal or for a note.
#pragma once

#include "core/base/buffer.h"

// Appends the text with whatever a terminal would obey spelt out, as in \n or \x1b. If it takes
// more than `most` columns, it is cut and ends in "...".
void text_append_visible(struct buffer *out, const char *text, size_t most);
// The columns that a text from text_append_visible takes.
size_t text_width(const char *text);
// Appends as much of the end of these bytes as fits in `most` bytes of UTF-8 without a NUL.
void text_append_tail(struct buffer *out, const char *bytes, size_t size, size_t most);
