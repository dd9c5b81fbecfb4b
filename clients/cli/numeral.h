// A number as a program prints it, Fortran included: 1.0D-03, 1.0Q-03 and 0.1-100.
#pragma once

#include <stdbool.h>

// Takes all that number_parse does.
bool numeral_parse(const char *text, double *value);
