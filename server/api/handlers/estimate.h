// Pieces of the replies that say what the results mean.
#pragma once

#include "core/answers/outlook.h"
#include "server/api/codec/emit.h"

#include <stdio.h>

struct label {
    char text[32];
};

// `label` is room for the name of a vector's entry.
static inline const char *axis_name(const struct space *space, size_t axis, struct label *label) {
    snprintf(label->text, sizeof label->text, "x[%zu]", space->axes[axis].parameter);
    return space->named ? space_axis_parameter(space, axis)->name : label->text;
}

static inline void write_estimate(struct buffer *out, struct prediction prediction) {
    emit_number(out, "value", prediction.value);
    emit_number(out, "low", prediction.low);
    emit_number(out, "high", prediction.high);
}

static inline void write_verdict(struct buffer *out, const char *key, struct verdict verdict) {
    emit_object(out, key);
    emit_text(out, "code", verdict.code);
    emit_text(out, "detail", verdict.detail);
    emit_end_object(out);
}
