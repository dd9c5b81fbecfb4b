#include "clients/cli/memory.h"

#include "clients/cli/exit_status.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

void *must(void *pointer) {
    if (!pointer) {
        fputs("cmaes: There is not enough memory.\n", stderr);
        exit(EXIT_FAILED);
    }
    return pointer;
}

char *must_text(struct buffer *buffer) {
    return must(buffer_terminate(buffer));
}

char *must_format(const char *format, ...) {
    char *text;
    va_list arguments;
    va_start(arguments, format);
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    return must(length < 0 ? NULL : text);
}
