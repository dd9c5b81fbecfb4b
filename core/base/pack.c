#include "core/base/pack.h"

#include <stdlib.h>
#include <string.h>

static void copy_little_endian(void *to, const void *from, size_t count) {
    memcpy(to, from, count * sizeof(double));
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    for (unsigned char *at = to; count--; at += sizeof(uint64_t)) {
        uint64_t bits;
        memcpy(&bits, at, sizeof bits);
        bits = __builtin_bswap64(bits);
        memcpy(at, &bits, sizeof bits);
    }
#endif
}

void pack_uint(struct buffer *out, uint64_t value) {
    for (; value >= 0x80; value >>= 7) {
        buffer_append_byte(out, (char)(value | 0x80));
    }
    buffer_append_byte(out, (char)value);
}

void pack_double(struct buffer *out, double value) {
    pack_doubles(out, &value, 1);
}

void pack_doubles(struct buffer *out, const double *values, size_t count) {
    char *room = buffer_reserve(out, count * sizeof *values);
    if (room) {
        copy_little_endian(room, values, count);
        out->size += count * sizeof *values;
    }
}

void pack_text(struct buffer *out, const char *text) {
    pack_uint(out, text ? strlen(text) + 1 : 0);
    if (text) {
        buffer_append_text(out, text);
    }
}

static const unsigned char *take(struct unpacker *in, size_t size) {
    if (in->failed || size > in->size) {
        in->failed = true;
        return NULL;
    }
    const unsigned char *start = in->data;
    in->data += size;
    in->size -= size;
    return start;
}

uint64_t unpack_uint(struct unpacker *in) {
    uint64_t value = 0;
    for (unsigned shift = 0; shift < 64; shift += 7) {
        const unsigned char *byte = take(in, 1);
        if (!byte) {
            break;
        }
        value |= (uint64_t)(*byte & 0x7f) << shift;
        if (*byte < 0x80) {
            return value;
        }
    }
    in->failed = true;
    return 0;
}

uint64_t unpack_uint_up_to(struct unpacker *in, uint64_t most) {
    uint64_t value = unpack_uint(in);
    if (value > most) {
        in->failed = true;
        return 0;
    }
    return value;
}

bool unpack_bool(struct unpacker *in) {
    return unpack_uint_up_to(in, 1) == 1;
}

double unpack_double(struct unpacker *in) {
    double value;
    unpack_doubles(in, &value, 1);
    return value;
}

void unpack_doubles(struct unpacker *in, double *values, size_t count) {
    const unsigned char *bytes = take(in, count * sizeof *values);
    if (bytes) {
        copy_little_endian(values, bytes, count);
    } else {
        memset(values, 0, count * sizeof *values);
    }
}

double *unpack_new_doubles(struct unpacker *in, size_t count) {
    double *values = malloc((count + 1) * sizeof *values);
    if (values) {
        unpack_doubles(in, values, count);
    }
    in->failed |= !values;
    return values;
}

char *unpack_text(struct unpacker *in) {
    size_t stored = unpack_uint(in);
    const unsigned char *bytes = stored ? take(in, stored - 1) : NULL;
    if (!bytes) {
        return NULL;
    }
    char *text = strndup((const char *)bytes, stored - 1);
    in->failed |= !text;
    return text;
}

bool unpack_finished(const struct unpacker *in) {
    return !in->failed && in->size == 0;
}
