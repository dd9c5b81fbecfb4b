// A place in a request's JSON, which knows its own path and so can say what is wrong with it.
//
// R and MATLAB do not tell a scalar from a list of one, so each stands for the other here.
// A reader leaves its result alone if the field is missing or null.
#pragma once

#include "core/base/fault.h"
#include "server/api/codec/names.h"

#include <jansson.h>
#include <stdint.h>

struct field {
    json_t *value; // NULL if missing
    const struct field *parent;
    const char *key; // NULL for an item of a list
    size_t index;
    struct fault *fault;
};

struct field field_root(json_t *value, struct fault *fault);
// The parent must outlive these.
struct field field_member(const struct field *object, const char *key);
struct field field_item(const struct field *list, size_t index);
size_t field_length(const struct field *list);
// The value, out of its list of one if it is in such.
json_t *field_scalar(const struct field *field);
bool field_is_given(const struct field *field);
// The same, but [null] counts: for a field that is a list in its own right.
bool field_is_present(const struct field *field);

// Sets a fault whose detail is the field's name and then the text, and returns false.
bool field_refuse(const struct field *field, const char *format, ...) PRINTF_LIKE(2);
// "… must be <expected>, not <what it is>."
bool field_expect(const struct field *field, const char *expected);
// Points the fault that is already set at this field, and returns false.
bool field_blame(const struct field *field);
bool field_require(const struct field *field);
// "… is missing. <advice>"
bool field_refuse_missing(const struct field *field, const char *advice);

// An object with no members but these.
bool field_object(const struct field *field, const char *const *known);
bool field_refuse_unknown(const struct field *member, const char *const *known);
bool field_number(const struct field *field, double min, double max, double *number);
bool field_integer(const struct field *field, uint64_t min, uint64_t max, uint64_t *integer);
bool field_boolean(const struct field *field, bool *boolean);
bool field_choice(const struct field *field, const char *const *choices, int *index);
// The text lasts as long as the JSON.
bool field_text(const struct field *field, size_t most_bytes, const char **text);
// The caller frees the copy.
bool field_copy_text(const struct field *field, size_t most_bytes, char **copy);

// A field of an object, for one call.
#define MEMBER(object, key) ((const struct field[]){field_member(object, key)})
