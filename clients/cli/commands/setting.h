// Settings on the command line: dose=18, or x[0]=1.5 in a session with a vector. A function that
// fails has said what is wrong. Unknown names and bad values are left to the daemon's messages.
#pragma once

#include <jansson.h>
#include <stdbool.h>

// The spec's parameter of this name, or NULL.
const json_t *setting_parameter(const json_t *spec, const char *name);
// A setting in which nothing is given: an empty object, or a list of nulls.
json_t *setting_new(const json_t *spec);
// Puts a NAME=VALUE into such a setting.
bool setting_assign(json_t *setting, const json_t *spec, const char *word);
// Takes from `defaults` all that is not given.
void setting_complete(json_t *setting, json_t *defaults);
// What the daemon calls this parameter: its name, or its index in a vector. NULL if it fails.
json_t *setting_reference(const json_t *spec, const char *name);
