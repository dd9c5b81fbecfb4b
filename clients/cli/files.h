// Whole files. These return 0 or an errno.
#pragma once

#include "core/base/buffer.h"

#include <sys/types.h>

// EFBIG if it has more than `most` bytes.
int file_read(const char *path, size_t most, struct buffer *content);
// Never replaces a file, and leaves none behind if it fails.
int file_create(const char *path, const struct buffer *content, mode_t mode);
// For a file that the user names, where "-" is standard input. Says what is wrong, and returns
// false.
bool file_read_named(const char *path, size_t mebibytes, struct buffer *content);
