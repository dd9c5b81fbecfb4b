// How a function says what went wrong: it returns false or NULL and fills in a fault.
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum fault_kind {
    FAULT_NONE,
    FAULT_INVALID,
    FAULT_UNAUTHORIZED,
    FAULT_FORBIDDEN,
    FAULT_NOT_FOUND,
    FAULT_NOT_ALLOWED,
    FAULT_CONFLICT,
    FAULT_TOO_LARGE,
    // Those above refuse a request; those below are the server's own trouble.
    FAULT_DAMAGED,     // stored data does not read back
    FAULT_UNAVAILABLE, // worth another try
    FAULT_EXHAUSTED,   // no memory or no disk
};

struct fault {
    enum fault_kind kind;
    const char *code; // a string literal that programs may rely on
    char field[192];  // path of the input at fault, or empty
    size_t row;       // in a table, from 1; then the field is its column. Otherwise 0.
    char detail[512]; // for a person: the cause, and what to do
};

#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

// Also clears the field.
void fault_describe(struct fault *fault, enum fault_kind kind, const char *code, const char *format,
                    ...) PRINTF_LIKE(4);
void fault_locate(struct fault *fault, const char *format, ...) PRINTF_LIKE(2);

// These are false, so that `return FAIL(...)` reports and leaves.
#define FAIL(...) (fault_describe(__VA_ARGS__), false)
#define FAIL_NO_MEMORY(fault)                                                                      \
    FAIL(fault, FAULT_EXHAUSTED, "no_memory", "There is not enough memory for this request.")
#define FAIL_DAMAGED(fault, ...) FAIL(fault, FAULT_DAMAGED, "damaged", __VA_ARGS__)
