// Units as people spell them. Nothing is ever converted.
#pragma once

#include <stdbool.h>

// Whether they are spellings of one unit, such as "°C" and "[deg C]", or "h" and "hours".
bool units_are_same(const char *one, const char *other);
// Whether the text has mega where the unit has milli, or the reverse, as in "MPa" and "mPa".
bool unit_prefix_differs(const char *unit, const char *text);
// Whether it is one of the usual units of a laboratory.
bool unit_is_known(const char *text);
// Such as "%", "percent" or "mol%".
bool unit_is_percent(const char *text);
// Whether the text stands in round or square brackets.
bool unit_is_bracketed(const char *text);
