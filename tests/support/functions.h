// Test functions, each with a minimum of 0.
#pragma once

#include <stddef.h>

typedef double objective(const double *x, size_t n);

objective function_sphere;
objective function_ellipsoid; // condition 1e6, like the next three
objective function_rotated_ellipsoid;
objective function_cigar;
objective function_discus;
objective function_rosenbrock;
objective function_rastrigin;

// A fixed orthogonal map that mixes every variable with every other: the discrete cosine transform.
double rotation_entry(size_t row, size_t column, size_t n);
double ellipsoid_coefficient(size_t i, size_t n);
