// What is kept of a program's output, in a fixed space. A zeroed struct is empty.
#pragma once

#include "server/api/request_limits.h"

#include <stdbool.h>
#include <stddef.h>

// A value and the most constraints that a result may have, with every digit.
enum { CAPTURE_LINE_SIZE = 32768 };

// The last line that is not blank, without its leading spaces.
struct last_line {
    char text[CAPTURE_LINE_SIZE];
    size_t length;
    bool is_cut;
    bool is_open; // no line break has followed it yet
};

struct tail {
    char bytes[LIMIT_NOTE];
    size_t size;
};

void capture_line(struct last_line *line, const char *bytes, size_t size);
void capture_tail(struct tail *tail, const char *bytes, size_t size);
