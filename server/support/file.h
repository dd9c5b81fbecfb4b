// Small files of settings and secrets.
#pragma once

#include "core/base/buffer.h"
#include "core/base/fault.h"

// Leaves a NUL after the content.
bool file_read(const char *path, struct buffer *content, struct fault *fault);
// Frees content that must not linger in memory.
void file_wipe(struct buffer *content);
