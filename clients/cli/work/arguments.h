// A program's command line for one trial.
#pragma once

#include <jansson.h>

// Fills in the placeholders of `pattern`. Both lists end in a NULL.
char **arguments_fill(char *const *pattern, const json_t *trial);
void arguments_free(char **arguments);
