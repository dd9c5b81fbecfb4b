// Settings in JSON: one value per parameter, as a list, or as an object by name.
#pragma once

#include "core/base/buffer.h"
#include "core/space/space.h"
#include "server/api/codec/field.h"

// In a list, a single number stands for every entry.
struct field setting_entry(const struct field *list, size_t index);
bool setting_check_length(const struct field *list, size_t count);
// In a list of coordinates, a null is a lost number and not a wish for the default.
bool setting_check_no_gaps(const struct field *list);

// Calls `read` with the field of each parameter, which may be missing. Unknown names are refused.
typedef bool setting_reader(const struct field *, const struct parameter *, double *value);
bool setting_read_each(const struct field *field, const struct space *space, setting_reader *read,
                       double *values);
bool setting_refuse_unknown(const struct field *object, const struct space *space);

void setting_write_value(struct buffer *out, const char *key, const struct parameter *parameter,
                         double value);
void setting_write(struct buffer *out, const char *key, const struct space *space,
                   const double *point);
