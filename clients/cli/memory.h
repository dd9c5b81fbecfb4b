// A client that is out of memory has nothing better to do than to exit, which these do.
#pragma once

#include "core/base/buffer.h"
#include "core/base/fault.h"

// Returns its argument, unless that is NULL.
void *must(void *pointer) __attribute__((returns_nonnull));
// The buffer's content as a string, which the buffer still owns.
char *must_text(struct buffer *buffer) __attribute__((returns_nonnull));
// The caller frees it.
char *must_format(const char *format, ...) PRINTF_LIKE(1);
