#include "server/api/codec/base64.h"

#include <string.h>

static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

void base64_encode(const struct buffer *bytes, struct buffer *out) {
    for (size_t at = 0; at < bytes->size; at += 3) {
        size_t count = bytes->size - at < 3 ? bytes->size - at : 3;
        unsigned bits = 0;
        for (size_t i = 0; i < count; i++) {
            bits |= (unsigned)(unsigned char)bytes->data[at + i] << (16 - 8 * i);
        }
        char group[4] = {'=', '=', '=', '='};
        for (size_t i = 0; i <= count; i++) {
            group[i] = digits[bits >> (18 - 6 * i) & 63];
        }
        buffer_append(out, group, sizeof group);
    }
}

bool base64_decode(const char *text, struct buffer *out) {
    unsigned bits = 0;
    unsigned held = 0;
    for (; *text && *text != '='; text++) {
        const char *digit = strchr(digits, *text);
        if (!digit) {
            return false;
        }
        bits = (bits & 0xff) << 6 | (unsigned)(digit - digits);
        held += 6;
        if (held >= 8) {
            held -= 8;
            buffer_append_byte(out, (char)(bits >> held & 0xff));
        }
    }
    return !text[strspn(text, "=")];
}
