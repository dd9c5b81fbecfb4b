// One measured number, or its replicates.
#pragma once

#include "core/base/buffer.h"
#include "server/api/codec/field.h"

// NaN stands for every way to say "no usable value".
bool value_read(const struct field *field, double *value);
// Also emits them, under `key`. One that failed is kept as null, and has no say in the median.
bool value_read_replicates(const struct field *field, struct buffer *out, const char *key,
                           double *median);
