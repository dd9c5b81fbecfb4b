// Base64 as in RFC 4648, with padding.
#pragma once

#include "core/base/buffer.h"

void base64_encode(const struct buffer *bytes, struct buffer *out);
// False if the text has a character that does not belong.
bool base64_decode(const char *text, struct buffer *out);
