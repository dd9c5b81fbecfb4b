// Reading and writing parsed JSON. Every number is a real, as in the daemon.
#pragma once

#include "core/base/buffer.h"

#include <jansson.h>
#include <stdint.h>

// NULL if it is not JSON.
json_t *document_parse(const char *text, size_t size);

// These give "" or 0 for a member that is missing or of another type.
const char *document_text(const json_t *object, const char *key);
uint64_t document_count(const json_t *object, const char *key);
// NaN for anything but a number.
double document_number(const json_t *object, const char *key);
bool document_is(const json_t *object, const char *key, const char *text);
// The "x" or the "params" of a trial, and how many variables that has.
json_t *document_point(const json_t *trial);
size_t document_dimension(const json_t *trial);

// Like the functions of emit.h. jansson itself would write 0.1 as 0.10000000000000001.
void document_emit(struct buffer *out, const char *key, json_t *value);
// A string as it is, and anything else as JSON.
void document_append_plain(struct buffer *out, json_t *value);
// One line on standard output.
void document_print(json_t *value);
