// Query strings and form bodies.
#pragma once

#include "core/base/fault.h"

#include <jansson.h>

// Adds the fields to a JSON object: as numbers where they read as such, but for those that
// `text_fields` names. A field that is already there is refused.
bool form_read(const char *text, size_t size, const char *const *text_fields, json_t *object,
               struct fault *fault);
// One field that is decoded already. May change the text.
bool form_add_field(const char *name, char *text, const char *const *text_fields, json_t *object,
                    struct fault *fault);
// Undoes %XX into `decoded`, which has room for `size` bytes and a NUL. False if it holds a NUL.
bool form_decode(const char *text, size_t size, bool plus_is_space, char *decoded);
