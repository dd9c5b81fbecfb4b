#include "core/base/fault.h"

#include <stdarg.h>
#include <stdio.h>

void fault_describe(struct fault *fault, enum fault_kind kind, const char *code, const char *format,
                    ...) {
    fault->kind = kind;
    fault->code = code;
    fault->field[0] = '\0';
    fault->row = 0;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fault->detail, sizeof fault->detail, format, arguments);
    va_end(arguments);
}

void fault_locate(struct fault *fault, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fault->field, sizeof fault->field, format, arguments);
    va_end(arguments);
}
