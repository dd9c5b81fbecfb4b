#include "server/api/codec/emit.h"

#include "server/api/codec/number.h"
#include "server/support/clock.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <utf8proc.h>

static bool is_plain(unsigned char byte) {
    return byte >= ' ' && byte < 0x7f && byte != '"' && byte != '\\';
}

// Returns how many bytes of the text it took.
static size_t append_special(struct buffer *out, const char *text) {
    utf8proc_int32_t character;
    utf8proc_ssize_t size = utf8proc_iterate((const utf8proc_uint8_t *)text,
                                             (utf8proc_ssize_t)strnlen(text, 4), &character);
    char escape[16];
    if (size < 1) {
        buffer_append_text(out, "\\ufffd");
        return 1;
    }
    if (character == '"' || character == '\\' || character == '\n') {
        buffer_append_byte(out, '\\');
        buffer_append_byte(out, (char)(character == '\n' ? 'n' : character));
    } else if (character < 0xa0) {
        // Control characters, which a terminal would obey.
        snprintf(escape, sizeof escape, "\\u%04x", (unsigned)character);
        buffer_append_text(out, escape);
    } else {
        buffer_append(out, text, (size_t)size);
    }
    return (size_t)size;
}

static void append_string(struct buffer *out, const char *text) {
    buffer_append_byte(out, '"');
    while (*text) {
        size_t plain = 0;
        while (is_plain((unsigned char)text[plain])) {
            plain++;
        }
        buffer_append(out, text, plain);
        text += plain;
        if (*text) {
            text += append_special(out, text);
        }
    }
    buffer_append_byte(out, '"');
}

// No value ends in an opening bracket, so the last byte tells whether a comma is due.
static void begin_value(struct buffer *out, const char *key) {
    if (out->size > 0 && out->data[out->size - 1] != '{' && out->data[out->size - 1] != '[') {
        buffer_append(out, ", ", 2);
    }
    if (key) {
        append_string(out, key);
        buffer_append(out, ": ", 2);
    }
}

static void emit_word(struct buffer *out, const char *key, const char *word) {
    begin_value(out, key);
    buffer_append_text(out, word);
}

void emit_object(struct buffer *out, const char *key) {
    emit_word(out, key, "{");
}

void emit_end_object(struct buffer *out) {
    buffer_append_byte(out, '}');
}

void emit_list(struct buffer *out, const char *key) {
    emit_word(out, key, "[");
}

void emit_end_list(struct buffer *out) {
    buffer_append_byte(out, ']');
}

void emit_null(struct buffer *out, const char *key) {
    emit_word(out, key, "null");
}

void emit_boolean(struct buffer *out, const char *key, bool value) {
    emit_word(out, key, value ? "true" : "false");
}

void emit_count(struct buffer *out, const char *key, uint64_t value) {
    char digits[20];
    size_t start = sizeof digits;
    do {
        digits[--start] = (char)('0' + value % 10);
        value /= 10;
    } while (value > 0);
    begin_value(out, key);
    buffer_append(out, digits + start, sizeof digits - start);
}

void emit_number(struct buffer *out, const char *key, double value) {
    if (!isfinite(value)) {
        emit_null(out, key);
        return;
    }
    begin_value(out, key);
    char *room = buffer_reserve(out, NUMBER_TEXT_SIZE);
    if (room) {
        out->size += number_format(value, room);
    }
}

void emit_numbers(struct buffer *out, const char *key, const double *values, size_t count) {
    emit_list(out, key);
    for (size_t i = 0; i < count; i++) {
        emit_number(out, NULL, values[i]);
    }
    emit_end_list(out);
}

void emit_text(struct buffer *out, const char *key, const char *text) {
    if (!text) {
        emit_null(out, key);
        return;
    }
    begin_value(out, key);
    append_string(out, text);
}

void emit_json(struct buffer *out, const char *key, const char *json) {
    emit_word(out, key, json ? json : "null");
}

void emit_time(struct buffer *out, const char *key, int64_t milliseconds) {
    char text[CLOCK_TEXT_SIZE];
    clock_format(milliseconds, text);
    emit_text(out, key, milliseconds ? text : NULL);
}
