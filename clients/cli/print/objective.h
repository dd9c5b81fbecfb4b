// Results in words, with the name and the unit that a spec gives them. `spec` may be NULL, and the
// caller frees each `char *`.
#pragma once

#include <jansson.h>
#include <stdbool.h>

bool objectives_are_several(const json_t *spec);
// A spec with the parameters and this objective alone, for the functions below. The caller releases
// it.
json_t *objective_single_out(const json_t *spec, const char *name);
// "yield 81 %, cost 3.2", from readings by name.
char *objectives_describe(const json_t *spec, json_t *readings);

// The spec's first entry in "objectives", or NULL.
const json_t *objective_of(const json_t *spec);
// "yield (%)", or "value" if it has no name.
char *objective_heading(const json_t *spec);
// The same for an entry of "objectives" or "constraints".
char *objective_heading_of(const json_t *entry);
// "81.25 %".
char *objective_with_unit(const json_t *spec, const char *number);
// A number that is known to within `width`, with the digits that this justifies.
char *objective_round(double number, double width);
// "81.2 % (90% interval 79.8 to 82.6)", from these members of `estimate`.
char *objective_estimate(const json_t *spec, const json_t *estimate, const char *value,
                         const char *low, const char *high);
