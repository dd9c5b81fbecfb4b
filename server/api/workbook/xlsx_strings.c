// The text of an .xlsx workbook.
#include "server/api/workbook/xlsx.h"

#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>

enum { ESCAPE_LENGTH = sizeof "_x000D_" - 1 };

// The text in rPh only tells how to pronounce the rest.
void xlsx_collect_string(struct xml_element *element, struct buffer *text) {
    element->skip = strcmp(element->name, "rPh") == 0;
    element->text = strcmp(element->name, "t") == 0 ? text : NULL;
}

// 0 if no escape of a character begins here.
static utf8proc_int32_t escaped_character(const char *text) {
    if (text[0] != '_' || text[1] != 'x') {
        return 0;
    }
    char digits[5] = {0};
    memcpy(digits, text + 2, strnlen(text + 2, 4));
    if (strspn(digits, "0123456789abcdefABCDEF") != 4 || text[ESCAPE_LENGTH - 1] != '_') {
        return 0;
    }
    utf8proc_int32_t character = (utf8proc_int32_t)strtol(digits, NULL, 16);
    return utf8proc_codepoint_valid(character) ? character : 0;
}

void xlsx_unescape(struct buffer *text, size_t start) {
    char *data = buffer_terminate(text);
    if (!data) {
        return;
    }
    size_t kept = start;
    for (size_t at = start; at < text->size;) {
        utf8proc_int32_t character = escaped_character(data + at);
        if (character) {
            kept += (size_t)utf8proc_encode_char(character, (utf8proc_uint8_t *)data + kept);
            at += ESCAPE_LENGTH;
        } else {
            data[kept++] = data[at++];
        }
    }
    text->size = kept;
}

struct reading {
    struct xlsx *xlsx;
    uint32_t start; // of the string that is being read
};

static bool start_element(void *context, struct xml_element *element) {
    xlsx_collect_string(element, &((struct reading *)context)->xlsx->strings);
    return true;
}

static bool end_element(void *context, const struct xml_element *element) {
    struct reading *reading = context;
    struct xlsx *xlsx = reading->xlsx;
    if (xml_is(element, "sst", "si")) {
        xlsx_unescape(&xlsx->strings, reading->start);
        buffer_append_byte(&xlsx->strings, '\0');
        buffer_append(&xlsx->string_starts, &reading->start, sizeof reading->start);
        reading->start = (uint32_t)xlsx->strings.size;
    }
    return !(xlsx->strings.failed || xlsx->string_starts.failed) ||
           FAIL_NO_MEMORY(xlsx->book->fault);
}

bool xlsx_read_strings(struct xlsx *xlsx, const char *part) {
    return xml_walk(&xlsx->book->archive, part, (struct xml_handlers){start_element, end_element},
                    &(struct reading){.xlsx = xlsx});
}

const char *xlsx_shared_string(const struct xlsx *xlsx, uint32_t index) {
    uint32_t start;
    if (index >= xlsx->string_starts.size / sizeof start) {
        return NULL;
    }
    memcpy(&start, xlsx->string_starts.data + index * sizeof start, sizeof start);
    return xlsx->strings.data + start;
}
