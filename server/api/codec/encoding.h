// Text as other systems save it.
#pragma once

#include "core/base/buffer.h"
#include "core/base/fault.h"

bool encoding_is_utf8(const char *text, size_t size);
// Turns UTF-16 into UTF-8 and drops a byte-order mark, in place. Leaves a NUL after the text.
bool encoding_to_utf8(struct buffer *text, struct fault *fault);
// Takes text that is still not UTF-8 for Windows-1252, as spreadsheets write it.
bool encoding_from_legacy(struct buffer *text, struct fault *fault);
