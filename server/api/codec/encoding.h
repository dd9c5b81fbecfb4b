// Text as other systems save it.
#pragma once

#include "core/base/buffer.h"
#include "core/base/fault.h"

// Turns UTF-16 into UTF-8 and drops a byte-order mark, in place. Leaves a NUL after the text.
bool encoding_to_utf8(struct buffer *text, struct fault *fault);
