// Pieces of the replies that say what the results mean.
#pragma once

#include "core/answers/outlook.h"
#include "server/api/codec/emit.h"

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
