// Growing bytes. A zeroed struct is empty. A failed allocation sticks, so a writer checks once, at
// the end.
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct buffer {
    char *data;
    size_t size;
    size_t capacity;
    bool failed;
};

// Room for `size` more bytes, not yet counted in buffer->size; NULL on failure.
char *buffer_reserve(struct buffer *buffer, size_t size);
void buffer_append(struct buffer *buffer, const void *data, size_t size);
void buffer_append_text(struct buffer *buffer, const char *text);
void buffer_append_byte(struct buffer *buffer, char byte);
// Puts a NUL after the content, without counting it. NULL on failure.
char *buffer_terminate(struct buffer *buffer);
void buffer_free(struct buffer *buffer);
