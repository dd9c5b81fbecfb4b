#include "clients/cli/print/text.h"

#include "clients/cli/memory.h"

#include <stdio.h>
#include <string.h>
#include <utf8proc.h>

enum { INVALID = -1, LONGEST_CHARACTER = 4 };

// Returns how many bytes the character has. A byte that starts none is one INVALID.
static size_t read_character(const char *bytes, size_t size, utf8proc_int32_t *character) {
    utf8proc_ssize_t used =
        utf8proc_iterate((const utf8proc_uint8_t *)bytes, (utf8proc_ssize_t)size, character);
    *character = used < 1 ? INVALID : *character;
    return used < 1 ? 1 : (size_t)used;
}

static bool is_obeyed(utf8proc_int32_t character) {
    // The format characters include those that reverse a line. The two joiners only spell words.
    bool is_joiner = character == 0x200c || character == 0x200d;
    utf8proc_category_t category = utf8proc_category(character);
    return category == UTF8PROC_CATEGORY_CC || category == UTF8PROC_CATEGORY_ZL ||
           category == UTF8PROC_CATEGORY_ZP || (category == UTF8PROC_CATEGORY_CF && !is_joiner);
}

void text_append_visible(struct buffer *out, const char *text, size_t most) {
    static const char ellipsis[] = "...";
    size_t cut = out->size;
    for (size_t width = 0; *text;) {
        utf8proc_int32_t character;
        size_t size = read_character(text, strnlen(text, LONGEST_CHARACTER), &character);
        char shown[16];
        if (character == '\n' || character == '\t') {
            snprintf(shown, sizeof shown, "\\%c", character == '\n' ? 'n' : 't');
        } else if (character != INVALID && !is_obeyed(character)) {
            snprintf(shown, sizeof shown, "%.*s", (int)size, text);
        } else if (size == 1) {
            snprintf(shown, sizeof shown, "\\x%02x", (unsigned char)*text);
        } else {
            snprintf(shown, sizeof shown, "\\u%04x", (unsigned)character);
        }
        width += text_width(shown);
        if (width > most) {
            out->size = cut;
            buffer_append_text(out, ellipsis);
            return;
        }
        buffer_append_text(out, shown);
        cut = width + strlen(ellipsis) <= most ? out->size : cut;
        text += size;
    }
}

size_t text_width(const char *text) {
    size_t width = 0;
    while (*text) {
        utf8proc_int32_t character;
        text += read_character(text, strnlen(text, LONGEST_CHARACTER), &character);
        width += character == INVALID ? 1 : (size_t)utf8proc_charwidth(character);
    }
    return width;
}

void text_append_tail(struct buffer *out, const char *bytes, size_t size, size_t most) {
    // Mended first and cut afterwards, since a bad byte grows to three.
    struct buffer mended = {0};
    for (size_t at = 0, used; at < size; at += used) {
        utf8proc_int32_t character;
        used = read_character(bytes + at, size - at, &character);
        if (character == INVALID || character == 0) {
            buffer_append_text(&mended, "\xef\xbf\xbd");
        } else {
            buffer_append(&mended, bytes + at, used);
        }
    }
    const char *tail = must_text(&mended) + (mended.size > most ? mended.size - most : 0);
    while ((*tail & 0xc0) == 0x80) {
        tail++;
    }
    buffer_append_text(out, tail);
    buffer_free(&mended);
}
