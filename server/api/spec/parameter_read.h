// One parameter of a spec.
#pragma once

#include "core/space/parameter.h"
#include "server/api/codec/field.h"
#include "server/api/codec/number.h"

extern const char *const parameter_type_names[];

// NULL if the value is not one that a choice can be. A number is spelt into `number`.
const char *parameter_choice_label(const json_t *value, char number[NUMBER_TEXT_SIZE]);

// The fields of a parameter's numbers, in either form of the space.
struct parameter_fields {
    struct field min;
    struct field max;
    struct field initial;
    struct field sigma0;
};

// An item of "parameters". `taken` is as for parameter_name_read.
bool parameter_read(const struct field *item, json_t *taken, struct parameter *parameter);
// Into a parameter that has none yet. Free it even on failure.
bool parameter_read_choices(const struct field *list, struct parameter *parameter);
bool parameter_read_numbers(const struct parameter_fields *fields, struct parameter *parameter);
// *bound starts as the infinity of its side.
bool parameter_read_bound(const struct field *field, const struct parameter *parameter,
                          double *bound);
bool parameter_check_order(const struct field *blamed, double min, double max);
bool parameter_check_grid(const struct field *blamed, const struct parameter *parameter);

// A setting within the bounds; one that was really used, and may be anywhere; a step size.
bool parameter_read_start(const struct field *field, const struct parameter *parameter,
                          double *value);
bool parameter_read_used(const struct field *field, const struct parameter *parameter,
                         double *value);
bool parameter_read_sigma0(const struct field *field, const struct parameter *parameter,
                           double *sigma0);
