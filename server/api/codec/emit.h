// Writes JSON straight into a buffer. `key` is the member's name, or NULL in a list and at the top.
#pragma once

#include "core/base/buffer.h"

#include <stdint.h>

void emit_object(struct buffer *out, const char *key);
void emit_end_object(struct buffer *out);
void emit_list(struct buffer *out, const char *key);
void emit_end_list(struct buffer *out);

void emit_null(struct buffer *out, const char *key);
void emit_boolean(struct buffer *out, const char *key, bool value);
void emit_count(struct buffer *out, const char *key, uint64_t value);
// null unless it is finite.
void emit_number(struct buffer *out, const char *key, double value);
void emit_numbers(struct buffer *out, const char *key, const double *values, size_t count);
// null for NULL. Bytes that are not UTF-8 become U+FFFD.
void emit_text(struct buffer *out, const char *key, const char *text);
// Text that is JSON already; null for NULL.
void emit_json(struct buffer *out, const char *key, const char *json);
// null for 0.
void emit_time(struct buffer *out, const char *key, int64_t milliseconds);
