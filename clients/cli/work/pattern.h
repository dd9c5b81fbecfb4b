// Finding a number in a program's output by a regular expression.
#pragma once

#include "core/base/buffer.h"

#include <regex.h>

struct pattern {
    const char *text;
    char *metric; // its name, or NULL for an objective or a constraint
    regex_t compiled;
};

// Says what is wrong, and returns false. After true, the caller calls regfree.
bool pattern_compile(struct pattern *pattern, const char *text);
// Turns NUL bytes into spaces, and each kind of line end into a line feed.
void pattern_prepare_text(struct buffer *text);
// The first group of the last match, which the caller frees, or NULL.
char *pattern_find(const struct pattern *pattern, struct buffer *text);
