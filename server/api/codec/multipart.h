// multipart/form-data, as curl -F and browsers send it.
#pragma once

#include "core/base/buffer.h"
#include "core/base/fault.h"

#include <jansson.h>

// NULL if the type, which may be NULL, is not this one, or names no boundary of a usable length.
const char *multipart_boundary(const char *content_type, size_t *length);
// Adds the plain fields to `object` as form_read does, and leaves in `body` only the uploaded file,
// or nothing. `body` is followed by a NUL, before and after.
bool multipart_read(const char *content_type, struct buffer *body, const char *const *text_fields,
                    json_t *object, bool *has_file, struct fault *fault);
