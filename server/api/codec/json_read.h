// Parses the JSON that clients really send. Every number becomes a real. What jansson would refuse
// is mended first: .5 gets its zero, and NaN, Infinity and 1e999 become strings.
#pragma once

#include "core/base/fault.h"

#include <jansson.h>

// `text` is followed by a NUL. Its values and depth are counted before any is built.
json_t *json_read(const char *text, size_t size, struct fault *fault);
// For text that this server wrote, to which the limits on requests do not apply.
json_t *json_read_own(const char *text, size_t size, struct fault *fault);
