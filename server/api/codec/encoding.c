#include "server/api/codec/encoding.h"

#include <iconv.h>
#include <stdint.h>
#include <string.h>
#include <utf8proc.h>

// Without a mark, UTF-16 shows by the zero half of its first character.
static const char *detect_utf16(const struct buffer *text) {
    const unsigned char *bytes = (const unsigned char *)text->data;
    if (text->size < 2) {
        return NULL;
    }
    if ((bytes[0] == 0xff && bytes[1] == 0xfe) || (bytes[0] && !bytes[1])) {
        return "UTF-16LE";
    }
    if ((bytes[0] == 0xfe && bytes[1] == 0xff) || (!bytes[0] && bytes[1])) {
        return "UTF-16BE";
    }
    return NULL;
}

static bool convert(struct buffer *text, const char *encoding, struct fault *fault) {
    // No encoding here takes more than three bytes of UTF-8 for one of its own.
    struct buffer converted = {0};
    size_t room = 3 * text->size;
    char *to = buffer_reserve(&converted, room);
    iconv_t converter = iconv_open("UTF-8", encoding);
    bool opened = (intptr_t)converter != -1;
    char *from = text->data;
    size_t left = text->size;
    bool ok = (to && opened) || FAIL_NO_MEMORY(fault);
    if (ok && iconv(converter, &from, &left, &to, &room) == (size_t)-1) {
        ok = FAIL(fault, FAULT_INVALID, "bad_encoding",
                  "The body looks like %s, but byte %zu is not. Save it as UTF-8.", encoding,
                  text->size - left + 1);
    }
    if (opened) {
        iconv_close(converter);
    }
    if (ok) {
        converted.size = (size_t)(to - converted.data);
        buffer_free(text);
        *text = converted;
    } else {
        buffer_free(&converted);
    }
    return ok;
}

bool encoding_is_utf8(const char *text, size_t size) {
    return utf8proc_decompose((const utf8proc_uint8_t *)text, (utf8proc_ssize_t)size, NULL, 0,
                              UTF8PROC_STABLE) >= 0;
}

bool encoding_to_utf8(struct buffer *text, struct fault *fault) {
    static const char mark[] = "\xef\xbb\xbf";
    const char *encoding = detect_utf16(text);
    if (encoding && !convert(text, encoding, fault)) {
        return false;
    }
    if (text->size >= strlen(mark) && memcmp(text->data, mark, strlen(mark)) == 0) {
        text->size -= strlen(mark);
        memmove(text->data, text->data + strlen(mark), text->size);
    }
    return buffer_terminate(text) || FAIL_NO_MEMORY(fault);
}

bool encoding_from_legacy(struct buffer *text, struct fault *fault) {
    bool has_utf8 = false;
    for (size_t at = 0; at < text->size;) {
        utf8proc_int32_t character;
        utf8proc_ssize_t size = utf8proc_iterate((const utf8proc_uint8_t *)text->data + at,
                                                 (utf8proc_ssize_t)(text->size - at), &character);
        if (size < 1 && has_utf8) {
            return FAIL(fault, FAULT_INVALID, "bad_encoding",
                        "The body begins as UTF-8, but byte %zu is not. Save all of it as UTF-8.",
                        at + 1);
        }
        has_utf8 |= size > 1;
        if (size < 1) {
            return convert(text, "WINDOWS-1252", fault) &&
                   (buffer_terminate(text) || FAIL_NO_MEMORY(fault));
        }
        at += (size_t)size;
    }
    return true;
}
