#include "server/api/results/value_read.h"

#include "core/base/vector.h"
#include "server/api/codec/emit.h"
#include "server/api/codec/number.h"
#include "server/api/request_limits.h"

#include <math.h>

bool value_read(const struct field *field, double *value) {
    const json_t *json = field_scalar(field);
    *value = json_is_number(json) ? json_number_value(json) : NAN;
    if (field_is_given(field) && !json_is_number(json) &&
        !(json_is_string(json) && number_parse(json_string_value(json), value))) {
        return field_expect(field, "a number such as 1.5, or null if the trial failed");
    }
    // Adding zero drops the sign of -0, as the database would.
    *value = isfinite(*value) ? *value + 0.0 : NAN;
    return true;
}

bool value_read_replicates(const struct field *field, struct buffer *out, const char *key,
                           double *median) {
    size_t count = field_length(field);
    if (count < 1 || count > LIMIT_REPLICATES) {
        return field_refuse(field, "must have 1 to %d entries.", LIMIT_REPLICATES);
    }
    double values[LIMIT_REPLICATES];
    for (size_t i = 0; i < count; i++) {
        struct field item = field_item(field, i);
        if (!value_read(&item, &values[i])) {
            return false;
        }
    }
    emit_numbers(out, key, values, count);
    size_t usable = 0;
    for (size_t i = 0; i < count; i++) {
        if (!isnan(values[i])) {
            values[usable++] = values[i];
        }
    }
    *median = usable ? vector_median(values, usable) + 0.0 : NAN;
    return true;
}
