// Names what people write in JSON out of habit from other languages, for a text that was refused.
#pragma once

#include <stddef.h>

struct json_mistake {
    const char *cause; // a clause without its full stop; NULL if none was found
    size_t position;   // of its first byte
};

// The first one outside strings.
struct json_mistake json_mistake_find(const char *text);
// For a text that does not begin with a brace: a comment, a fence or another format.
struct json_mistake json_mistake_at_start(const char *text);
// Counted from 1.
size_t json_mistake_line(const char *text, size_t position);
