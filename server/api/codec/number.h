// Numbers as text.
#pragma once

#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { NUMBER_TEXT_SIZE = 32 };

// The fewest digits that read back as this finite number. Ends it with a NUL; returns its length.
size_t number_format(double value, char text[NUMBER_TEXT_SIZE]);
// A decimal number as people and programs write it (".5", "+1", "1e999"), or a word for a missing
// or infinite one ("NA", "nan", "-Inf"), between optional spaces.
bool number_parse(const char *text, double *value);

#ifdef __cplusplus
}
#endif
