#include "server/support/log.h"

#include "server/support/clock.h"

#include <stdarg.h>
#include <stdio.h>

void log_line(const char *level, const char *format, ...) {
    char message[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    // Text from outside must not forge a line or drive the terminal.
    for (char *at = message; *at; at++) {
        if ((unsigned char)*at < ' ' || *at == 0x7f) {
            *at = ' ';
        }
    }
    char now[CLOCK_TEXT_SIZE];
    clock_format(clock_wall(), now);
    fprintf(stderr, "%s %s: %s\n", now, level, message);
}
