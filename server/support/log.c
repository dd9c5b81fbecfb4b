#include "server/support/log.h"

#include "server/support/clock.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <utf8proc.h>

// Text from outside must not forge a line, drive the terminal or make the log a binary file.
static void blank_controls(char *text) {
    for (char *end = text + strlen(text); text < end;) {
        utf8proc_int32_t point;
        utf8proc_ssize_t read =
            utf8proc_iterate((const utf8proc_uint8_t *)text, end - text, &point);
        size_t size = read > 0 ? (size_t)read : 1;
        utf8proc_category_t kind = read > 0 ? utf8proc_category(point) : UTF8PROC_CATEGORY_CC;
        if (kind == UTF8PROC_CATEGORY_CC || kind == UTF8PROC_CATEGORY_CF ||
            kind == UTF8PROC_CATEGORY_ZL || kind == UTF8PROC_CATEGORY_ZP) {
            memset(text, ' ', size);
        }
        text += size;
    }
}

void log_line(const char *level, const char *format, ...) {
    char message[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    blank_controls(message);
    char now[CLOCK_TEXT_SIZE];
    clock_format(clock_wall(), now);
    fprintf(stderr, "%s %s: %s\n", now, level, message);
}
